package dev.fieldgate.workbench.playground;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import dev.fieldgate.policy.tool.StagedPolicy;
import java.util.List;
import java.util.Set;

/** The capabilities under which Rego from the page runs: OPA's own, less all that reaches outside the evaluation. */
final class Sandbox {
    /** The two JSON Schema built-ins follow a {@code $ref} to a URL or a file. */
    private static final Set<String> WITHHELD =
            Set.of("http.send", "net.lookup_ip_addr", "opa.runtime", "json.match_schema", "json.verify_schema");

    private final byte[] capabilities;

    Sandbox(ObjectNode all) {
        ObjectNode allowed = all.deepCopy();
        allowed.withArrayProperty("builtins")
                .removeIf(builtIn -> WITHHELD.contains(builtIn.path("name").asText()));
        allowed.putArray("allow_net");
        capabilities = Json.bytes(allowed);
    }

    /** The flags that confine an {@code opa eval} of this policy. */
    List<String> confine(StagedPolicy policy) {
        return List.of("--capabilities", policy.add("capabilities.json", capabilities));
    }

    /** OPA calls a withheld built-in undefined, which would puzzle its user. */
    static String reword(String message) {
        String name = message.replace("undefined function ", "");
        return WITHHELD.contains(name)
                ? name + " is switched off for Rego that was edited here: save the file and reload instead"
                : message;
    }
}

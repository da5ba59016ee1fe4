package dev.fieldgate.workbench.matrix;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.workbench.Resources;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Has OPA evaluate the probes partially, for one caller and some sites. */
final class Prover {
    private static final Duration LIMIT = Duration.ofMinutes(2);
    private static final int EVERY_SITE = -1;
    private static final Set<String> FOCUS_PARTS = Set.of("args", "inputs", "root", "parents", "path");

    private record Mark(int probe, int site) {}

    private final StagedPolicy policy;
    private final Claim claim;
    private final String module;
    private final List<String> unknowns = new ArrayList<>(List.of("input.probe"));

    /** @throws NotUnderstood if the policy is too involved to take apart */
    Prover(StagedPolicy policy, Rules rules, boolean directives) throws IOException {
        Probes probes = new Probes(rules);
        this.policy = policy;
        this.claim = new Derivation(rules, probes)
                .passes(Term.reference(Stream.concat(Stream.of("data"), policy.settings().rule().stream())
                        .toList()));
        Map<String, String> slots =
                Map.of("probes", probes.toRego(), "directives", directives ? "\"directives\": site.directives," : "");
        this.module = policy.add(
                "probe.rego",
                Resources.fill("templates/probe.rego.template", slots).getBytes(UTF_8));
        JsonNode members = Json.read(Resources.bytes("rego/input.schema.json")).path("properties");
        members.fieldNames().forEachRemaining(name -> unknowns.add("input." + name));
        members.at("/operation/properties")
                .fieldNames()
                .forEachRemaining(name -> unknowns.add("input.operation." + name));
        unknowns.removeAll(List.of("input.identity", "input.operation", "input.operation.type"));
    }

    /**
     * @param sites all of one type of operation
     * @throws NotUnderstood if OPA failed
     */
    List<Access> prove(Identity caller, List<Sites.Site> sites) {
        String operation = sites.get(0).operation();
        ObjectNode input = Json.object().set("identity", caller.toJson());
        input.putObject("operation").put("type", operation);
        sites.stream().map(Sites.Site::known).forEach(input.putArray("sites")::add);
        List<String> arguments = new ArrayList<>(List.of("--partial", "--data", module));
        Stream.concat(unknowns.stream(), operation.isEmpty() ? Stream.of("input.operation") : Stream.empty())
                .forEach(unknown -> arguments.add("--unknowns=" + unknown));
        arguments.add("data.fieldgate_probe.holds = true");
        Map<Mark, Access> found = read(evaluate(arguments, input));
        return IntStream.range(0, sites.size())
                .mapToObj(site -> claim.given(probe -> found.getOrDefault(
                        new Mark(probe, site), found.getOrDefault(new Mark(probe, EVERY_SITE), Access.DENIED))))
                .toList();
    }

    private JsonNode evaluate(List<String> arguments, JsonNode input) {
        try {
            StagedPolicy.Output output = policy.eval(arguments, input, LIMIT);
            if (output.status() != 0 || !output.json().has("partial")) {
                throw new NotUnderstood(policy.errorsOf(output).get(0).toString());
            }
            return output.json().at("/partial/queries");
        } catch (StagedPolicy.OverLimit e) {
            throw new NotUnderstood(String.valueOf(e.getMessage()));
        }
    }

    /** Each query is what is left to check of one way in which a probe holds. A probe that has none can't hold. */
    private static Map<Mark, Access> read(JsonNode queries) {
        Map<Mark, Access> found = new HashMap<>();
        for (JsonNode query : queries.valueStream().filter(Prover::canHold).toList()) {
            JsonNode mark = query.valueStream()
                    .filter(line -> probePartOf(line.at("/terms/1")).equals("mark")
                            || probePartOf(line.at("/terms/2")).equals("mark"))
                    .findFirst()
                    .orElseThrow(() -> new NotUnderstood("OPA's answer does not say which rule it is about"));
            JsonNode numbers =
                    mark.at(probePartOf(mark.at("/terms/1")).equals("mark") ? "/terms/2/value" : "/terms/1/value");
            if (!numbers.at("/0/value").isInt() || !numbers.at("/1/value").isInt()) {
                throw new NotUnderstood("OPA's answer does not say which field it is about");
            }
            boolean certain = query.valueStream().allMatch(line -> line.equals(mark) || alwaysHolds(line, query));
            found.merge(
                    new Mark(
                            numbers.at("/0/value").intValue(),
                            numbers.at("/1/value").intValue()),
                    certain ? Access.ALLOWED : Access.DEPENDS,
                    (one, other) -> one == Access.ALLOWED ? one : other);
        }
        return found;
    }

    /** Where a negation is sure to fail, OPA leaves {@code not true} in the query. */
    private static boolean canHold(JsonNode query) {
        return query.valueStream()
                .noneMatch(line -> line.path("negated").asBoolean()
                        && line.at("/terms/value").equals(BooleanNode.TRUE));
    }

    /** Whether the line only checks that the focus has a part which every field has. */
    private static boolean alwaysHolds(JsonNode line, JsonNode query) {
        JsonNode terms = line.path("terms");
        if (line.has("negated") || line.has("with")) {
            return false;
        }
        if (!terms.at("/0/value/0/value").asText().equals("eq")) {
            return FOCUS_PARTS.contains(probePartOf(terms));
        }
        int side = FOCUS_PARTS.contains(probePartOf(terms.path(1))) ? 1 : 2;
        JsonNode other = terms.path(3 - side);
        boolean loose = other.path("type").asText().equals("var")
                && query.valueStream()
                                .filter(each -> each.toString().contains(other.toString()))
                                .count()
                        == 1;
        return FOCUS_PARTS.contains(probePartOf(terms.path(side))) && (loose || other.equals(terms.path(side)));
    }

    /** The {@code x} of the term {@code input.probe.x}; empty for any other. */
    private static String probePartOf(JsonNode term) {
        JsonNode steps = term.path("value");
        boolean ours = term.path("type").asText().equals("ref")
                && steps.size() == 3
                && steps.at("/0/value").asText().equals("input")
                && steps.at("/1/value").asText().equals("probe");
        return ours ? steps.at("/2/value").asText() : "";
    }
}

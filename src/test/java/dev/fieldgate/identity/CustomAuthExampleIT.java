package dev.fieldgate.identity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.files.TextFiles;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs examples/custom-auth from its own files, changing only the ports. */
class CustomAuthExampleIT {
    private static final Path EXAMPLE = Path.of("examples/custom-auth");
    private static final String SCRIPTS = "../../../examples/custom-auth/";

    private RunningSidecar sidecar;

    @Test
    void theReadmesTableHolds() {
        try (NodeProgram service = new NodeProgram(SCRIPTS + "auth-service.js", "0");
                NodeProgram upstream = new NodeProgram(SCRIPTS + "upstream.js", "0");
                RunningSidecar started =
                        setup(portOf(service), portOf(upstream)).start()) {
            sidecar = started;
            Reply allowed = ask("ada-token", 1001);
            assertThat(allowed.json().at("/data/customer/name").asText()).isEqualTo("Acme");
            assertThat(allowed.json().at("/extensions/headersSeen").toString())
                    .contains("host")
                    .doesNotContain("x-auth-token");

            Reply forbidden = ask("bo-token", 1001);
            assertThat(forbidden.status()).isEqualTo(403);
            assertThat(forbidden.message()).contains("you may not see customer 1001");
            assertThat(ask("bo-token", 1002).status()).isEqualTo(200);
            assertThat(ask("stolen", 1001).status()).isEqualTo(401);
            assertThat(sidecar.query(null, "{ __typename }").status()).isEqualTo(401);

            service.close();
            assertThat(ask("ada-token", 1001).status()).isEqualTo(503);
            assertThat(ask("unseen", 1001).code()).isEqualTo("IDENTITY_UNAVAILABLE");
            assertThat(sidecar.log() + sidecar.auditText()).doesNotContain("ada-token", "bo-token", "stolen");
        }
    }

    private Reply ask(String token, int customer) {
        String body = "{\"query\": \"{ customer(custId: %d) { name balance } }\"}".formatted(customer);
        return Reply.to(sidecar.request(null, body).header("X-Auth-Token", token));
    }

    private static String portOf(NodeProgram program) {
        return program.url().substring("listening on ".length());
    }

    private static SidecarSetup setup(String servicePort, String upstreamPort) {
        UnaryOperator<String> read = name -> TextFiles.read(EXAMPLE.resolve(name))
                .replace(":4100/", ":" + servicePort + "/")
                .replace(":4000/", ":" + upstreamPort + "/");
        SidecarSetup setup =
                new SidecarSetup().schema(read.apply("schema.graphql")).policy(read.apply("policy/authz.rego"));
        Stream.of("issuer", "audience", "hs256-secret").forEach(key -> setup.set("oidc." + key, null));
        new io.smallrye.config.source.yaml.YamlConfigSource("example", read.apply("fieldgate.yaml"))
                .getProperties()
                .forEach((key, value) -> setup.set(key.substring("fieldgate.".length()), value));
        return setup;
    }
}

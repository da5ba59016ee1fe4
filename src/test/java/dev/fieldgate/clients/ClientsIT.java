package dev.fieldgate.clients;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The real npm clients against real Yoga and graphql-ws servers. The cases are in {@code src/test/node/clients}. */
class ClientsIT {
    private static NodeProgram server;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        server = new NodeProgram("clients/server.js");
        sidecar = new SidecarSetup()
                .upstream(server.url())
                .schema(Unchecked.resource("clients/schema.graphql"))
                .policy(Unchecked.resource("clients/policy.rego"))
                .set("mode", "filter")
                .set("limits.streams", 3)
                .set("uploads.enabled", true)
                .set("uploads.size", "20MiB")
                .start();
    }

    @AfterAll
    static void stop() {
        server.close();
        sidecar.close();
    }

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"graphql-ws", "graphql-sse", "apollo-client", "uploads"})
    void everyCaseOfAClientPassesAndLeavesNothingBehind(String client) {
        ObjectNode rig = Json.object()
                .put("url", sidecar.url())
                .put("upstream", server.url())
                .put("issuer", Tokens.ISSUER)
                .put("secret", Tokens.SECRET)
                .put("policy", sidecar.file("policy/authz.rego").toString());

        assertThat(NodeProgram.run("clients/" + client + ".js", rig.toString())).containsPattern("pass [1-9]");

        for (String gauge : List.of("requests_active", "streams_active", "sockets_active", "buffered_bytes")) {
            RunningSidecar.eventually(() ->
                    assertThat(sidecar.metric("fieldgate_" + gauge)).as(gauge).isZero());
        }
    }
}

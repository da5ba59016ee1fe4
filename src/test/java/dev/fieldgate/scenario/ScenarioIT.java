package dev.fieldgate.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The scenario files through the proxy, with real Keycloak and real OPA. */
class ScenarioIT {
    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = new SidecarSetup()
                .keycloak()
                .upstream(upstream.url())
                .set("limits.depth", 5)
                .set("limits.body", "64KiB")
                .set("policy.headers", "x-user")
                .set("audit.inputs", true)
                .start();
    }

    @AfterAll
    static void stop() {
        upstream.close();
        sidecar.close();
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("dev.fieldgate.scenario.Scenario#all")
    void theReplyTheUpstreamThePolicyInputAndTheAuditLineAreAsWritten(Scenario scenario) {
        JsonNode then = scenario.then();
        upstream.reset();

        Reply reply = Reply.to(scenario.request("http://127.0.0.1:" + sidecar.port()));

        assertThat(reply.status())
                .as(reply.body())
                .isEqualTo(then.path("status").asInt());
        then.path("headers")
                .properties()
                .forEach(it -> assertThat(reply.header(it.getKey()))
                        .contains(it.getValue().asText()));
        if (then.has("code")) {
            assertRefused(reply, then);
        } else {
            assertForwarded(reply, then);
        }
        String id = reply.header("x-decision-id");
        RunningSidecar.eventually(
                () -> assertThat(sidecar.audit(id)).hasSize(then.path("lines").asInt(1)));
        List<JsonNode> lines = sidecar.audit(id);
        assertThat(lines.get(0).path("version").asInt()).isEqualTo(1);
        assertThat(lines.get(0).path("code").asText())
                .isEqualTo(then.path("code").asText());
        assertThat(lines.get(0).toString()).doesNotContain(Objects.requireNonNullElse(scenario.token(), "Bearer"));
        for (String part : List.of("audit", "input", "reply")) {
            JsonNode actual = part.equals("reply")
                    ? reply.json()
                    : part.equals("input") ? lines.get(0).path("input") : lines.get(0);
            if (then.has(part)) {
                Scenario.assertMatches(actual, then.get(part), part);
            }
        }
    }

    private static void assertRefused(Reply reply, JsonNode then) {
        assertThat(reply.code()).as(reply.body()).isEqualTo(then.path("code").asText());
        assertThat(reply.message()).contains(then.path("message").asText());
        assertThat(reply.json().has("data")).isFalse();
        assertThat(upstream.received()).isEmpty();
    }

    private static void assertForwarded(Reply reply, JsonNode then) {
        RecordingUpstream.Received sent = upstream.only();
        assertThat(reply.body()).contains(RecordingUpstream.REPLY);
        assertThat(sent.method() + " " + sent.uri()).isEqualTo("POST /graphql");
        if (then.has("upstream")) {
            assertThat(sent.body().toString()).isEqualTo(then.get("upstream").asText());
        }
        then.path("upstreamHeaders")
                .properties()
                .forEach(header -> assertThat(
                                Objects.requireNonNullElse(sent.headers().get(header.getKey()), "absent"))
                        .isEqualTo(header.getValue().asText()));
    }
}

package dev.fieldgate.app;

import static io.restassured.RestAssured.get;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.hamcrest.Matchers.equalTo;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.scenario.Scenario;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What only a whole process shows: its streams, its admin listener and its exit code. */
class ServeIT {
    private static final String TOKEN = Tokens.of("app");
    private static final String FAILS_ON_THE_TOKEN = """
            package authz

            forbid contains {"field": field, "reason": "never"} if {
            	some field in input.fields
            	field.args.text == "fail"
            	to_number(input.request.http.headers.authorization) > 0
            }
            """;

    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() throws IOException {
        upstream = new RecordingUpstream();
        SidecarSetup setup = new SidecarSetup().set("audit.file", null).file("policy/fails.rego", FAILS_ON_THE_TOKEN);
        Path tooLongForASocket = Files.createDirectory(setup.folder().resolve("t".repeat(100)));
        sidecar = setup.environment("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Djava.io.tmpdir=" + tooLongForASocket)
                .environment("FIELDGATE_UPSTREAM_URL", upstream.url())
                .environment("FIELDGATE_PORT", "tcp://192.0.2.1:8080")
                .environment("FIELDGATE_SERVICE_HOST", "192.0.2.1")
                .start();
    }

    @AfterAll
    static void stop() {
        upstream.close();
        sidecar.close();
    }

    @Test
    void healthIsServedOnTheAdminPortAlone() {
        get(sidecar.adminUrl() + "/q/health/live").then().statusCode(200).body("status", equalTo("UP"));
        get(sidecar.adminUrl() + "/q/health/ready")
                .then()
                .statusCode(200)
                .rootPath("checks.find { it.name == 'fieldgate' }.data")
                .body("schema", equalTo(true), "policy", equalTo(true), "keys", equalTo(true));
        get(sidecar.url().replace("/graphql", "/q/metrics")).then().statusCode(404);
    }

    @Test
    void metricsCountDecisionsAndHoldNothingThatACallerChose() {
        double denied = sidecar.metric("fieldgate_decisions_total", "verdict=\"denied\"", "code=\"FORBIDDEN\"");

        sidecar.query(Tokens.of("chosen-client"), "query chosenName { chosenAlias: payroll }");
        sidecar.query(TOKEN, "{ chosenField }");
        Reply.get(sidecar.url() + "/chosen-path");
        sidecar.admin("/chosen-path");

        assertThat(sidecar.metric("fieldgate_decisions_total", "verdict=\"denied\"", "code=\"FORBIDDEN\""))
                .isEqualTo(denied + 1);
        assertThat(sidecar.admin("/q/metrics").body())
                .contains("fieldgate_decision_duration_seconds_bucket")
                .doesNotContain("chosen");
    }

    @Test
    void standardOutputHoldsAuditLinesAloneWithNoTokenAndNoArgument() {
        sidecar.query(TOKEN, "{ hello(text: \"private-literal\") }");
        sidecar.query(TOKEN, "{ payroll(year: \"private-invalid\") }");
        sidecar.query(TOKEN, "{ hello(text: \"private-unfinished) }");
        sidecar.post(TOKEN, "{\"query\": private_json}");
        Reply reply = sidecar.query(
                TOKEN,
                "query Pay($t: String) { hello(text: $t) payroll }",
                Unchecked.json("{'t': 'private-variable'}"));

        JsonNode line = sidecar.audit(reply);
        Scenario.assertMatches(line, Unchecked.json("""
                {'version': 1, 'verdict': 'denied', 'caller': {'client': 'app'}, 'input': 'absent',
                 'operation': {'type': 'query', 'name': 'Pay', 'roots': ['Query.hello', 'Query.payroll']}}"""), "audit");
        assertThat(line.at("/reasons/0").asText()).contains("Query.payroll");
        assertThat(line.at("/timings/total_us").asLong()).isPositive();
        assertThat(sidecar.auditText().lines()).allMatch(text -> text.startsWith("{\"version\":1,"));
        assertThat(sidecar.auditText() + sidecar.log()).doesNotContain(TOKEN, "private");
    }

    @Test
    void aFailingBuiltInIsLoggedByItsPlaceAndNeverWithItsOperand() {
        Reply reply = sidecar.query(TOKEN, "{ hello(text: \"fail\") }");
        sidecar.audit(reply);

        assertThat(reply.code()).isEqualTo("POLICY_UNAVAILABLE");
        assertThat(sidecar.log()).contains("to_number at fails.rego:6");
        assertThat(sidecar.log() + sidecar.auditText() + reply.body()).doesNotContain(TOKEN.substring(0, 20));
    }

    @Test
    void whereNoSocketFitsOpaListensOnLoopbackAndAsksForItsToken() {
        String address = Arrays.stream(sidecar.opas().get(0).info().arguments().orElseThrow())
                .filter(argument -> argument.startsWith("--addr="))
                .collect(Collectors.joining());

        assertThat(address).matches("--addr=127\\.0\\.0\\.1:\\d+");
        assertThat(Reply.get(address.replace("--addr=", "http://") + "/v1/policies")
                        .status())
                .isEqualTo(401);
        assertThat(sidecar.query(TOKEN, "{ hello }").status()).isEqualTo(200);
    }

    @Test
    void aTokenForAnotherApiIsLoggedWithBothAudiencesAndNotItself() {
        String token = Tokens.withClaims(Map.of("aud", "billing"));

        assertThat(sidecar.query(token, "{ hello }").body())
                .contains("audience")
                .doesNotContain("fieldgate");
        RunningSidecar.eventually(() -> assertThat(sidecar.log())
                .contains("its aud is \"billing\", and the settings accept [\"fieldgate\"]")
                .doesNotContain(token));
    }

    @Test
    void wrongSettingsEndTheProcessWithOneReport() {
        assertExits(
                setup().set("port", "eighty")
                        .set("polcy.dir", "x")
                        .set("audit.file", "absent/audit.jsonl")
                        .set("admin.token", "${NOT_SET_ANYWHERE}"),
                "fieldgate.audit.file: the folder",
                "fieldgate.admin.token: refers to ${NOT_SET_ANYWHERE}, which is not set",
                "fieldgate.port: expected",
                "fieldgate.polcy.dir: unknown");
    }

    @Test
    void aBrokenPolicyEndsTheProcessWithItsFileAndLine() {
        assertExits(setup().policy("package authz\n\ndecision := }"), "/policy/authz.rego:3");
    }

    @Test
    void aBusyAdminPortIsNamed() {
        assertExits(
                setup().set("admin.port", upstream.port()),
                "Can't listen on 127.0.0.1:" + upstream.port(),
                "admin.port");
    }

    @Test
    void aBusyPortIsNamed() {
        assertThatThrownBy(() -> new EmbeddedSidecar(setup().set("port", upstream.port())).close())
                .isInstanceOf(SetupException.class)
                .hasMessageContaining("Can't listen on 127.0.0.1:" + upstream.port());
    }

    private static SidecarSetup setup() {
        return new SidecarSetup().upstream(upstream.url());
    }

    private static void assertExits(SidecarSetup setup, String... causes) {
        try (RunningSidecar failing = setup.launch()) {
            assertThat(failing.awaitExit()).isNotZero();
            assertThat(failing.log()).contains(causes).doesNotContain("\tat ");
        }
    }
}

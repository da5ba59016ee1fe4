package dev.fieldgate.workbench.playground;

import static io.restassured.RestAssured.given;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.cli.Run;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.json.Json;
import dev.fieldgate.workbench.ClaimFiles;
import dev.fieldgate.workbench.Workspace;
import io.restassured.specification.RequestSpecification;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlaygroundIT {
    @AutoClose
    private static final Playground PLAYGROUND = new Playground(
            new Workspace(Path.of(Run.FRANKFURTER), Map.of("policy.timeout", "5s"), progress -> {}),
            () -> ClaimFiles.personas(Path.of("examples/frankfurter/personas.yaml")),
            0);

    @Test
    void anAuthorSeesEachVerdictChangeInChromium() throws IOException {
        JsonNode seen = Json.read(NodeProgram.run("use-playground.js", PLAYGROUND.url()));

        assertThat(seen.path("errors")).isEmpty();
        assertThat(seen.path("foreignRequests")).isEmpty();
        assertThat(seen.path("first").asText()).contains("Query.frankfurter_currency_list allowed");
        assertThat(seen.path("suggestion").asText()).startsWith("frankfurter_currency_list");
        assertThat(seen.path("oneDenied").asText())
                .contains("to: \"CHF\") allowed", "to: \"GBP\") only amounts above 5, from EUR denied");
        assertThat(seen.path("otherPersona").asText()).contains("to: \"CHF\") no rule permits it denied");
        assertThat(seen.path("input").asText()).contains("\"client\": \"customer_id\"");
        assertThat(seen.path("edited").asText()).contains("Allowed Forwarded", "<img src=x> customer_id");
        assertThat(seen.path("injectedElements").asInt()).isZero();
        assertThat(seen.path("broken").asText()).contains("authz.rego:3: undefined function nothing");
        assertThat(seen.path("markedLines").asInt()).isPositive();
        assertThat(seen.path("reverted")).isEqualTo(seen.path("otherPersona"));
        assertThat(seen.path("statusForOtherSite").asInt()).isEqualTo(403);
    }

    @Test
    void onlyItsOwnPageIsAnswered() {
        String api = PLAYGROUND.url() + "api/workspace";

        fromThePage().post(api).then().statusCode(200);
        given().post(api).then().statusCode(403);
        given().header("origin", "null").post(api).then().statusCode(403);
        given().header("host", "rebound.test")
                .header("origin", "http://rebound.test")
                .post(api)
                .then()
                .statusCode(403);
        given().header("host", "rebound.test").get(PLAYGROUND.url()).then().statusCode(403);
    }

    @Test
    void editedRegoCannotReachAServer() {
        try (RecordingUpstream server = new RecordingUpstream()) {
            assertThat(attempt(
                            "authz.rego",
                            "decision if http.send({\"method\": \"GET\", \"url\": \"" + server.url() + "\"})"))
                    .contains("http.send is switched off");
            assertThat(server.received()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "opa.runtime()",
                "net.lookup_ip_addr(\"localhost\")",
                "json.verify_schema({})",
                "json.match_schema({}, {})"
            })
    void editedRegoHasNoOtherWayOut(String call) {
        assertThat(attempt("authz.rego", "decision if " + call)).contains("is switched off");
    }

    @Test
    void endlessRegoIsStopped() {
        assertThat(
                        attempt(
                                "authz.rego",
                                "all := numbers.range(1, 9999)\ndecision if { some a in all; some b in all; some c in all; a + b + c < 0 }"))
                .contains("longer than policy.timeout");
    }

    @Test
    void onlyThePolicysOwnFilesCanBeEdited() {
        assertThat(attempt("../other.rego", "decision := true")).contains("The policy has no file");
    }

    @Test
    void aTakenPortIsNamed() {
        assertThat(Run.of(
                                "playground",
                                "--config",
                                Run.FRANKFURTER,
                                "--port",
                                URI.create(PLAYGROUND.url()).getPort())
                        .exiting(2)
                        .err())
                .contains("choose another with --port");
    }

    private static String attempt(String file, String rules) {
        ObjectNode body =
                Json.object().put("query", "{ frankfurter_currency_list }").put("claims", "{\"sub\": \"ada\"}");
        body.putObject("edits").put(file, "package authz\n" + rules);
        return fromThePage()
                .body(body.toString())
                .post(PLAYGROUND.url() + "api/explain")
                .asString();
    }

    private static RequestSpecification fromThePage() {
        return given().header("origin", PLAYGROUND.url().replaceFirst("/$", ""));
    }
}

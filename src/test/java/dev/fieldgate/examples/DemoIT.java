package dev.fieldgate.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.fieldgate.harness.Ports;
import dev.fieldgate.json.Json;
import io.restassured.RestAssured;
import io.restassured.response.Response;
import java.io.IOException;
import java.net.ConnectException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One run of the Frankfurter demo, with its own Keycloak. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DemoIT {
    private static final Pattern CURL_AND_REPLY =
            Pattern.compile("```sh\n([^`]*\\bcurl [^`]*)```(?:[^`]|`[^`\n]+`)*```json\n([^`]*)```");
    private static final Pattern CURL = Pattern.compile("```sh\n[^`]*\\bcurl [^`]*```");

    private static Demo demo;

    @BeforeAll
    static void start(@TempDir Path scratch) throws IOException {
        demo = new Demo("frankfurter", null, scratch);
        demo.awaitReady();
    }

    @AfterAll
    static void stop() {
        demo.close();
    }

    @ParameterizedTest
    @CsvSource({"{ frankfurter_currency_list }, Malaysian Ringgit", "{ __schema { types { name } } }, JSON"})
    void eitherClientMayListCurrenciesAndIntrospectButNobodyElse(String query, String expected) {
        for (String client : List.of("kong", "customer")) {
            Response reply = demo.request(token(client), query, Map.of()).post();
            assertThat(reply.statusCode()).isEqualTo(200);
            assertThat(reply.asString()).contains(expected).doesNotContain("errors");
        }
        assertThat(demo.request(null, query, Map.of()).post().statusCode()).isEqualTo(401);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            kong     | 10  | EUR | 200 | "frankfurter_convertedAmount":9.4
            kong     | 5   | EUR | 403 | only amounts above 5, from EUR
            kong     | 4.9 | EUR | 403 | only amounts above 5, from EUR
            kong     | 10  | MYR | 403 | only amounts above 5, from EUR
            customer | 10  | EUR | 403 | Not allowed: Query.frankfurter_convertedAmount
            """)
    void aConversionHasOneVerdictInEverySpelling(String client, double amount, String from, int status, String text) {
        String token = token(client);
        String field = "frankfurter_convertedAmount(amount: %s, from: %s, to: \"CHF\")";
        String literal = field.formatted(amount, '"' + from + '"');
        String variables = "query($a: Float!, $f: String!) { " + field.formatted("$a", "$f") + " }";
        List<Response> replies = List.of(
                demo.request(token, "{ " + literal + " }", Map.of()).post(),
                demo.request(token, variables, Map.of("a", amount, "f", from)).post(),
                demo.request(token, "{ ...F } fragment F on Query { " + literal + " }", Map.of())
                        .post(),
                RestAssured.given()
                        .header("Authorization", "Bearer " + token)
                        .queryParam("query", "{ " + literal + " }")
                        .get(demo.url("port") + "/graphql"));

        assertThat(replies).allSatisfy(reply -> {
            assertThat(reply.asString()).contains(text);
            assertThat(reply.statusCode()).isEqualTo(status);
        });
    }

    @Test
    void thePrintedCommandsGetTheStatusTheyPromise() throws Exception {
        demo.assertPrintedCommandsKeepTheirPromises();
    }

    @Test
    void everyCurlCommandInTheReadmeGetsTheReplyShownBelowIt() throws Exception {
        String readme = Files.readString(Path.of("README.md"));
        List<MatchResult> examples = CURL_AND_REPLY.matcher(readme).results().toList();
        assertThat(examples)
                .isNotEmpty()
                .hasSameSizeAs(CURL.matcher(readme).results().toList());

        for (MatchResult example : examples) {
            String command = example.group(1)
                    .replace("localhost:8080", "localhost:" + demo.port("port"))
                    .replace("localhost:8180", "localhost:" + demo.port("keycloak-port"));
            String reply = Command.output("bash", "-c", "curl() { command curl -sS \"$@\"; }\n" + command);
            assertThat(Json.read(reply)).as(command).isEqualTo(Json.read(example.group(2)));
        }
    }

    @Test
    void theInsomniaCollectionPassesItsOwnAssertions() throws Exception {
        assertThat(demo.replayInsomnia("Frankfurter", "Frankfurter with HTTP Basic"))
                .contains("ok No token (401)", "ok A wrong secret (401)");
    }

    @Test
    void thePlaygroundIsServed() {
        Response page = RestAssured.get("http://127.0.0.1:" + demo.port("playground-port") + "/");

        assertThat(page.statusCode()).isEqualTo(200);
        assertThat(page.contentType()).startsWith("text/html");
    }

    @Test
    void aSecondDemoNamesTheBusyPortAndItsFlag() throws Exception {
        Command second = Command.run(
                "./fieldgate",
                "demo",
                "--port=" + Ports.free(),
                "--admin-port=" + Ports.free(),
                "--upstream-port=" + Ports.free(),
                "--playground-port=" + Ports.free(),
                "--keycloak-port=" + demo.port("keycloak-port"));

        assertThat(second.status()).isEqualTo(2);
        assertThat(second.output()).contains("port " + demo.port("keycloak-port") + " is busy", "--keycloak-port");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            kongiar      | neither an example nor an option
            --port       | --port needs a value
            --port=http  | --port takes a port from 1 to 65535
            --port=65536 | --port takes a port from 1 to 65535
            """)
    void aWrongArgumentIsNamed(String argument, String message) throws Exception {
        Command wrong = Command.run("./fieldgate", "demo", argument);

        assertThat(wrong.status()).isEqualTo(2);
        assertThat(wrong.output()).contains(message);
    }

    @Test
    void theReleaseArchiveServesFromAnotherFolder(@TempDir Path temporary) throws Exception {
        Path unpacked = Files.createDirectory(temporary.resolve("a folder with spaces"));
        Command.output(
                "sh",
                "-c",
                "tar -xzf \"$1\"/../fieldgate-*.tar.gz -C \"$2\" --strip-components=1",
                "sh",
                Demo.RELEASE.toString(),
                unpacked.toString());
        Command.output("cp", "-R", "policies", temporary.toString());
        Files.copy(Path.of("examples/frankfurter/schema.graphql"), temporary.resolve("schema.graphql"));
        int port = Ports.free();
        int adminPort = Ports.free();
        Files.writeString(temporary.resolve("fieldgate.yaml"), """
                fieldgate:
                  host: 127.0.0.1
                  port: %d
                  admin.port: %d
                  upstream.url: http://127.0.0.1:%d/graphql
                  schema.path: schema.graphql
                  policy.dir: policies
                  oidc.issuer: %s/realms/kong
                  oidc.audience: fieldgate
                """.formatted(
                        port, adminPort, demo.port("upstream-port"), demo.keycloakUrl()));
        Process sidecar = new ProcessBuilder(unpacked + "/bin/fieldgate", "serve", "--config", "fieldgate.yaml")
                .directory(temporary.toFile())
                .redirectErrorStream(true)
                .redirectOutput(Path.of("target/release-archive.log").toFile())
                .start();
        try {
            await().atMost(Duration.ofMinutes(2))
                    .failFast("it ended; see target/release-archive.log", () -> !sidecar.isAlive())
                    .ignoreException(ConnectException.class)
                    .until(() -> RestAssured.get("http://127.0.0.1:" + adminPort + "/q/health/ready")
                                    .statusCode()
                            == 200);

            Response reply = demo.request(token("kong"), "{ frankfurter_currency_list }", Map.of())
                    .post("http://127.0.0.1:" + port + "/graphql");

            assertThat(reply.asString()).contains("Swiss Franc");
        } finally {
            sidecar.destroy();
            assertThat(sidecar.waitFor(1, TimeUnit.MINUTES)).isTrue();
        }
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void aSignalStopsEveryPartAndLeavesNoFile() throws Exception {
        assertThat(demo.assertNothingIsLeftAfter(demo.process()::destroy)).isZero();
    }

    private static String token(String client) {
        return demo.tokenRequest("kong")
                .formParams(
                        "grant_type",
                        "client_credentials",
                        "client_id",
                        client + "_id",
                        "client_secret",
                        client + "_secret")
                .post()
                .path("access_token");
    }
}

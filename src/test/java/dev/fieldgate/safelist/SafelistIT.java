package dev.fieldgate.safelist;

import static dev.fieldgate.harness.Unchecked.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.json.Json;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An enforced safelist and its admin API, through the running sidecar. */
class SafelistIT {
    private static final String WEB = Tokens.of("web");
    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = new SidecarSetup()
                .upstream(upstream.url())
                .set("safelist.path", "trusted")
                .set("safelist.enforce", true)
                .set("safelist.store", "state/safelist.json")
                .set("admin.token", SafelistAdmin.TOKEN)
                .file("trusted/relay.json", "{\"greet\": \"query Greet($t: String) { hello(text: $t) }\"}")
                .file("trusted/web.graphql", "# fieldgate-client: web\n{ book { title } }")
                .start();
    }

    @AfterAll
    static void stop() {
        sidecar.close();
        upstream.close();
    }

    @BeforeEach
    void forget() {
        upstream.reset();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'query': 'query Other($t: String) { ... on Query { hello(text: $t) } }'",
                "{'documentId': 'greet'",
                "{'doc_id': 'greet'",
                "{'extensions': {'persistedQuery': {'version': 1, 'sha256Hash': 'greet'}}"
            })
    void aTrustedOperationPassesAsTextOrById(String start) {
        Reply reply =
                sidecar.post(WEB, json(start + ", 'variables': {'t': 'hi'}}").toString());

        assertThat(reply.body()).isEqualTo(RecordingUpstream.REPLY);
        assertThat(upstream.only().json().toString())
                .contains("hello(text:$t)", "\"hi\"")
                .doesNotContain("greet");
    }

    @Test
    void anEntryForOneClientGoesByTheTokenAndNotByAHeader() {
        Reply claimed = Reply.to(sidecar.request(Tokens.of("mobile"), "{\"query\": \"{ book { title } }\"}")
                .header("apollographql-client-name", "web"));

        assertThat(claimed.status()).isEqualTo(403);
        assertThat(claimed.code()).isEqualTo("OPERATION_NOT_TRUSTED");
        assertThat(upstream.received()).isEmpty();
        assertThat(sidecar.query(WEB, "{ book { title } }").status()).isEqualTo(200);
    }

    @Test
    void aQueryThatAClientRegistersIsNeverTrustedForThat() {
        ObjectNode byHash = Json.object();
        byHash.putObject("extensions")
                .putObject("persistedQuery")
                .put("version", 1)
                .put("sha256Hash", Sha256.hex("{ hello }".getBytes(UTF_8)));

        assertThat(sidecar.post(WEB, byHash.deepCopy().put("query", "{ hello }").toString())
                        .code())
                .isEqualTo("OPERATION_NOT_TRUSTED");
        assertThat(sidecar.post(WEB, byHash.toString()).code())
                .isIn("OPERATION_NOT_TRUSTED", "PERSISTED_QUERY_NOT_FOUND");
        assertThat(upstream.received()).isEmpty();
    }

    @Test
    void whatTheAdminApiAcknowledgedSurvivesKillingTheProcess() {
        assertThat(SafelistAdmin.add(sidecar, "{'body': '{ book { id } }', 'id': 'v1/a b', 'clientName': 'web'}")
                        .status())
                .isEqualTo(201);
        assertThat(sidecar.query(WEB, "{ book { id } }").status()).isEqualTo(200);
        assertThat(SafelistAdmin.remove(sidecar, "v1/a%20b").status()).isEqualTo(404);
        assertThat(SafelistAdmin.remove(sidecar, "v1/a%20b?clientName=web").status())
                .isEqualTo(204);
        Reply added = SafelistAdmin.add(sidecar, "{'body': '{ books { id } }'}");

        sidecar.close();
        sidecar = sidecar.setup().start();

        assertThat(sidecar.post(
                                WEB,
                                Json.object()
                                        .set("documentId", added.json().get("id"))
                                        .toString())
                        .status())
                .isEqualTo(200);
        assertThat(sidecar.query(WEB, "{ book { id } }").status()).isEqualTo(403);
        assertThat(SafelistAdmin.send(sidecar, "GET", "", "", SafelistAdmin.TOKEN)
                        .json()
                        .get("operations"))
                .hasSize(3)
                .contains(added.json());
        assertThat(sidecar.log()).doesNotContain(SafelistAdmin.TOKEN);
    }

    @Test
    void theAdminApiNeedsItsToken() {
        for (String wrong : List.of("", "wrong", SafelistAdmin.TOKEN + "x", WEB)) {
            assertThat(SafelistAdmin.send(sidecar, "GET", "", "", wrong).status())
                    .isEqualTo(401);
            assertThat(SafelistAdmin.send(sidecar, "POST", "", "{\"body\": \"{ payroll }\"}", wrong)
                            .status())
                    .isEqualTo(401);
            assertThat(SafelistAdmin.send(sidecar, "DELETE", "/greet", "", wrong)
                            .status())
                    .isEqualTo(401);
        }
        assertThat(Reply.get("http://127.0.0.1:" + sidecar.port() + "/admin/safelist")
                        .status())
                .isEqualTo(404);
    }

    @Test
    void anIdKeepsTheNamesOfItsDocumentEvenAgainstAnEquivalentOne() {
        List<Integer> statuses = Stream.of(
                        "query Old($a: String) { hello(text: $a) }",
                        "query Old($a:String){hello(text:$a)}",
                        "query New($b: String) { hello(text: $b) }")
                .map(body -> SafelistAdmin.add(sidecar, "{'id': 'named', 'body': '" + body + "'}")
                        .status())
                .toList();
        SafelistAdmin.remove(sidecar, "named");

        assertThat(statuses).containsExactly(201, 200, 409);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'body':                                  | 400 | not valid JSON
            ``                                        | 400 | needs a body
            {'query': '{ hello }'}                    | 400 | Unknown key
            {'body': '{ hello }', 'clientName': ''}   | 400 | clientName must be
            {'body': '{ nothing }'}                   | 400 | nothing
            {'body': '{ hello }', 'id': 'greet'}      | 409 | another document
            """)
    void aBadEntryIsRefusedWithItsCause(String entry, int status, String cause) {
        Reply reply = SafelistAdmin.add(sidecar, entry);

        assertThat(reply.status()).isEqualTo(status);
        assertThat(reply.message()).contains(cause);
    }
}

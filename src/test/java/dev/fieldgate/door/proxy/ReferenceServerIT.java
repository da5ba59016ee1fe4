package dev.fieldgate.door.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The sidecar before {@code graphql-http}'s reference server, whose schema has lost a field that ours still has. */
class ReferenceServerIT {
    private static final String SCHEMA = "type Query { hello: String  %s: String } type Mutation { save: Boolean }";
    private static final String POLICY = """
            package authz

            default decision := true

            decision := false if {
            	input.identity.client == "customer"
            	input.operation.introspection
            }
            """;

    private static NodeProgram server;
    private static EmbeddedSidecar sidecar;

    @BeforeAll
    static void start() {
        SidecarSetup setup = new SidecarSetup()
                .schema(SCHEMA.formatted("secret"))
                .file("upstream.graphql", SCHEMA.formatted("secrets"))
                .policy(POLICY)
                .set("anonymous", true);
        server = new NodeProgram(
                "judges/server.js", setup.folder().resolve("upstream.graphql").toString());
        sidecar = new EmbeddedSidecar(setup.upstream(server.url()));
    }

    @AfterAll
    static void stop() {
        server.close();
        sidecar.close();
    }

    @Test
    void everyAuditOfGraphqlOverHttpPasses() throws IOException {
        JsonNode audits = Json.read(NodeProgram.run("judges/audits.js", sidecar.url()));

        assertThat(audits)
                .filteredOn(audit -> !audit.path("status").asText().equals("ok"))
                .isEmpty();
        assertThat(audits).hasSize(61);
    }

    @ParameterizedTest
    @ValueSource(strings = {"application/json", "application/graphql-response+json"})
    void theUpstreamsSuggestionReachesOnlyCallersWhoMayIntrospect(String accept) {
        Reply developer =
                Reply.to(sidecar.request(Tokens.of("developer"), "{ secret }").header("accept", accept));
        Reply customer =
                Reply.to(sidecar.request(Tokens.of("customer"), "{ secret }").header("accept", accept));

        assertThat(developer.message()).endsWith("Did you mean \"secrets\"?");
        assertThat(customer.message()).isEqualTo("Cannot query field \"secret\" on type \"Query\".");
        assertThat(customer.status()).isEqualTo(developer.status());
    }

    @ParameterizedTest
    @ValueSource(strings = {"{ secre }", "{ ... on Quer { hello } }", "{ hello @skp }", "{ hello @skip(iff: true) }"})
    void ourOwnErrorsSuggestNothing(String query) {
        Reply reply = sidecar.query(Tokens.of("customer"), query);

        assertThat(reply.code()).isEqualTo("GRAPHQL_VALIDATION_FAILED");
        assertThat(reply.body()).doesNotContain("secret").doesNotContainIgnoringCase("did you mean");
    }

    @Test
    void aCallerWithoutCredentialsGoesToThePolicyButOneWithBadCredentialsDoesNot() {
        Reply anonymous = sidecar.query(null, "{ hello }");

        assertThat(anonymous.json().at("/data/hello").asText()).isEqualTo("world");
        assertThat(sidecar.audit(anonymous).path("caller")).isEqualTo(Unchecked.json("{'authenticated': false}"));
        assertThat(sidecar.query("made-up", "{ hello }").status()).isEqualTo(401);
    }
}

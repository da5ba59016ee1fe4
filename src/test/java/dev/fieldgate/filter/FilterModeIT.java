package dev.fieldgate.filter;

import static dev.fieldgate.harness.Unchecked.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code mode: filter} through the running sidecar, with a real GraphQL server behind it. */
class FilterModeIT {
    private static final String TOKEN = Tokens.of("kong_id");
    private static final String DIRECTIVES = """
            directive @area(name: String) on INTERFACE
            directive @audited on FIELD_DEFINITION
            """;
    private static NodeProgram server;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        SidecarSetup setup = new SidecarSetup()
                .set("mode", "filter")
                .file("upstream.graphql", DIRECTIVES + Unchecked.resource("scenarios/schema.graphql"));
        server = new NodeProgram(
                "filter-server.js", setup.folder().resolve("upstream.graphql").toString());
        sidecar = setup.upstream(server.url()).start();
    }

    @AfterAll
    static void stop() {
        server.close();
        sidecar.close();
    }

    @Test
    void aDeniedRootFieldIsNullWithOneErrorAndItsVariableGoesWithIt() {
        Reply reply = sidecar.query(TOKEN, "query($y: Int) { payroll(year: $y) hello }", json("{'y': 2020}"));

        assertThat(reply.status()).isEqualTo(200);
        assertThat(reply.json().get("data").toString()).isEqualTo("{\"payroll\":null,\"hello\":\"/hello\"}");
        assertThat(reply.json().get("errors")).isEqualTo(json("""
                [{'message': 'Not allowed: Query.payroll (no rule permits it)', 'path': ['payroll'],
                  'extensions': {'code': 'FORBIDDEN', 'coordinate': 'Query.payroll'}}]"""));
        assertThat(reply.json().at("/extensions/ran")).isEqualTo(json("['Query.hello at hello']"));
        assertThat(sidecar.audit(reply).toString()).contains("Query.payroll");
    }

    @Test
    void aFragmentThatLosesItsOnlyFieldLeavesNoHelperBehind() {
        Reply reply = sidecar.query(TOKEN, "{ hello book { ...M } } fragment M on Book { margin }");

        assertThat(reply.json().get("data")).isEqualTo(json("{'hello': '/hello', 'book': {'margin': null}}"));
        assertThat(reply.json().at("/errors/0/path")).isEqualTo(json("['book', 'margin']"));
    }

    @Test
    void aDeniedNonNullFieldMakesItsParentNull() {
        Reply reply = sidecar.query(TOKEN, "{ hello book { title cost } }");

        assertThat(reply.json().get("data")).isEqualTo(json("{'hello': '/hello', 'book': null}"));
    }

    @Test
    void anInterfacesFieldIsDeniedOnlyOnTheTypesThatThePolicyNamed() {
        String nodes = IntStream.range(0, 8)
                .mapToObj(id -> "n%s: node(id: %s) { __typename id }".formatted(id, id))
                .collect(Collectors.joining(" "));

        JsonNode data = sidecar.query(TOKEN, "{ " + nodes + " }").json().get("data");

        assertThat(data.valueStream()
                        .map(node ->
                                node.isNull() ? "null" : node.get("__typename").asText()))
                .containsOnly("Book", "null")
                .hasSize(8);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"{ payroll }", "mutation { a: save(profile: {name: \"n\"}) b: save(profile: {role: \"r\"}) }"})
    void noRootFieldLeftOrADeniedMutationIsRefusedWhole(String query) {
        Reply reply = sidecar.query(TOKEN, query);

        assertThat(reply.status()).isEqualTo(403);
        assertThat(reply.json().fieldNames()).toIterable().containsExactly("errors");
    }
}

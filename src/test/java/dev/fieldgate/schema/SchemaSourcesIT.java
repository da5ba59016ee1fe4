package dev.fieldgate.schema;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Ports;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.operation.ResolvedField;
import graphql.schema.GraphQLTypeUtil;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Schemas that others publish or serve, and a schema that changes under a running sidecar. */
class SchemaSourcesIT {
    private static final String TOKEN = Tokens.of("app");

    @ParameterizedTest
    @ValueSource(strings = {"schema.graphql", "schema.json"})
    void gitHubsPublishedSchemaLoads(String file) {
        Schema schema =
                SchemaLoader.load(Path.of(NodeProgram.run("judges/github.js").strip(), file));

        List<ResolvedField> fields = SchemaLoaderTest.resolve(
                schema,
                "{ repository(owner: \"a\", name: \"b\") { labels(first: 5) { totalCount } owner { login } } }");

        assertThat(fields)
                .extracting(field -> field.site().coordinate())
                .containsExactlyInAnyOrder(
                        "Query.repository",
                        "Repository.labels",
                        "LabelConnection.totalCount",
                        "Repository.owner",
                        "Organization.login",
                        "User.login");
        assertThat(fields.get(1).args())
                .isEqualTo(Unchecked.json("{'first': 5, 'orderBy': {'field': 'CREATED_AT', 'direction': 'ASC'}}"));
        assertThat(schema.directives() == null).isEqualTo(file.endsWith(".json"));
    }

    @Test
    void anIntrospectedSchemaResolvesAsItsSdlDoes() {
        Path file = Path.of("src/test/resources/judges/schema.graphql");
        String query =
                "{ echo(meta: 1) nodes { id } search(filter: {}) { __typename } shelves { items { __typename } } }";
        try (NodeProgram server = new NodeProgram("judges/server.js", file.toString())) {
            String answer = new Introspector(
                            RecordingUpstream.VERTX, Endpoint.of(URI.create(server.url())), ClientTls.DEFAULT, null)
                    .ask();
            Schema introspected = SchemaLoader.fromIntrospection("upstream", answer);

            assertThat(describe(introspected, query)).isEqualTo(describe(SchemaLoader.load(file), query));
            assertThatThrownBy(() -> describe(introspected, "{ search(pick: {id: 1, range: {}}) { __typename } }"))
                    .hasMessageContaining("Pick");
        }
    }

    @Test
    void aDeeplyWrappedTypeIsIntrospectedWhole(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("schema.graphql"), "type Query { shape: [[[[Float!]!]!]!]! }");
        try (NodeProgram server = new NodeProgram("judges/server.js", file.toString())) {
            String answer = new Introspector(
                            RecordingUpstream.VERTX, Endpoint.of(URI.create(server.url())), ClientTls.DEFAULT, null)
                    .ask();

            assertThat(SchemaLoaderTest.resolve(SchemaLoader.fromIntrospection("upstream", answer), "{ shape }"))
                    .extracting(field -> GraphQLTypeUtil.simplePrint(
                            field.site().definition().getType()))
                    .containsExactly("[[[[Float!]!]!]!]!");
        }
    }

    @Test
    void anUpstreamThatStartsLaterIsIntrospectedAndThenFollowed() {
        int port = Ports.free();
        SidecarSetup setup = new SidecarSetup()
                .schema("type Query { hello: String }")
                .set("schema.path", null)
                .set("schema.refresh", "100ms")
                .upstream("http://127.0.0.1:" + port + "/graphql");
        try (EmbeddedSidecar sidecar = new EmbeddedSidecar(setup)) {
            assertThat(sidecar.readiness()).containsEntry("schema", false).containsEntry("policy", true);
            assertThat(sidecar.query(TOKEN, "{ hello }").code()).isEqualTo("UPSTREAM_UNAVAILABLE");

            try (NodeProgram server = new NodeProgram(
                    "judges/server.js", sidecar.file("schema.graphql").toString(), String.valueOf(port))) {
                RunningSidecar.eventually(() -> assertThat(sidecar.readiness()).doesNotContainValue(false));
                assertThat(sidecar.query(TOKEN, "{ hello }").body()).contains("world");
                assertThat(sidecar.log()).contains("Introspected the schema of " + server.url());

                setup.schema("type Query { hello: String  added: Int }");
                RunningSidecar.eventually(() ->
                        assertThat(sidecar.query(TOKEN, "{ added }").status()).isEqualTo(200));
            }

            RunningSidecar.eventually(
                    () -> assertThat(sidecar.isStale("schema")).isTrue());
            assertThat(sidecar.readiness()).containsEntry("schema", true);
        }
    }

    @Test
    void aBrokenEditKeepsTheLastGoodSchemaAndSaysSo() {
        try (RecordingUpstream upstream = new RecordingUpstream();
                EmbeddedSidecar sidecar = new EmbeddedSidecar(new SidecarSetup().upstream(upstream.url()))) {
            sidecar.awaitReload("schema", () -> sidecar.setup().schema("type Query {\n  added: }"));

            assertThat(sidecar.query(TOKEN, "{ hello }").status()).isEqualTo(200);
            assertThat(sidecar.isStale("schema")).isTrue();
            RunningSidecar.eventually(() -> assertThat(sidecar.log())
                    .contains("Keeping the last good schema: " + sidecar.file("schema.graphql") + ":2:"));

            sidecar.awaitReload("schema", () -> sidecar.setup().schema("type Query { added: Int }"));

            assertThat(sidecar.query(TOKEN, "{ added }").status()).isEqualTo(200);
            assertThat(sidecar.query(TOKEN, "{ hello }").code()).isEqualTo("GRAPHQL_VALIDATION_FAILED");
            assertThat(sidecar.isStale("schema")).isFalse();
        }
    }

    private static List<String> describe(Schema schema, String query) {
        return SchemaLoaderTest.resolve(schema, query).stream()
                .map(field -> field.site().coordinate() + field.args())
                .sorted()
                .toList();
    }
}

package dev.fieldgate.safelist;

import static dev.fieldgate.harness.Unchecked.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.filter.Sketch;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SafelistTest {
    private static final Identity WEB = caller("https://a.test", "web");
    private static final Identity MOBILE = caller("https://a.test", "mobile");
    private static final String MANIFEST = """
            {"format": "apollo-persisted-query-manifest", "version": 1, "operations": [
              {"id": "one", "name": "A", "type": "query", "body": "query A { hello }"},
              {"id": "one", "body": "{ version }", "clientName": "web"}
            ]}""";

    @TempDir
    Path folder;

    private final Map<String, String> values = new HashMap<>();
    private final SimpleMeterRegistry meters = new SimpleMeterRegistry();
    private final AtomicReference<Schema> schema = new AtomicReference<>(Sketch.SCHEMA);
    private Safelist safelist;

    @AfterEach
    void close() {
        if (safelist != null) {
            safelist.close();
        }
    }

    @Test
    void graphqlFilesShareFragmentsAndMatchInAnySpelling() {
        write("ops/two.graphql", "query A { book { ...Cover } }\nmutation B { touch }\nfragment Unused on Book { id }");
        write("fragments.gql", "fragment Cover on Book { title id }");
        write("empty.graphql", "# nothing yet\n");
        open();

        assertThat(trusts("{ book { id title } }", WEB)).isTrue();
        assertThat(trusts("mutation { touch }", Identity.ANONYMOUS)).isTrue();
        assertThat(trusts("{ book { id } }", WEB)).isFalse();
        assertThat(SafelistFiles.read(settings()))
                .extracting(SafelistEntry::line)
                .containsExactly(1, 2);
    }

    @Test
    void aFileWithOneOperationHasItsHashAsItsId() {
        write("a.graphql", "query A { hello }\n");
        open();
        String hash = Sha256.hex("query A { hello }\n".getBytes(UTF_8));

        assertThat(safelist.document("sha256:" + hash, WEB))
                .isEqualTo("query A { hello }\n")
                .isEqualTo(safelist.document(hash, WEB));
        assertThat(safelist.document("A", WEB)).isNull();
    }

    @Test
    void aClientsOwnEntryWinsAndServesNobodyElse() {
        write("manifest.json", MANIFEST);
        open();

        assertThat(safelist.document("one", WEB)).isEqualTo("{ version }");
        assertThat(safelist.document("one", MOBILE)).isEqualTo("query A { hello }");
        assertThat(trusts("{ version }", WEB)).isTrue();
        assertThat(trusts("{ version }", MOBILE)).isFalse();
        assertThat(trusts("{ version }", Identity.ANONYMOUS)).isFalse();
        assertThat(SafelistFiles.read(settings()))
                .extracting(SafelistEntry::line)
                .containsExactly(2, 3);
    }

    @Test
    void relayAndCodegenMapsAreReadInAnyEncodingThatAnEditorMarks() throws IOException {
        write("relay.json", "{\n\"3f2a\": \"{ hello }\"}");
        Files.write(
                folder.resolve("trusted/persisted-documents.json"),
                "{\"sha256:ab/c\":\r\n\"{ version }\"}".getBytes(StandardCharsets.UTF_16));
        open();

        assertThat(safelist.document("3f2a", WEB)).isEqualTo("{ hello }");
        assertThat(safelist.document("ab/c", WEB)).isEqualTo("{ version }");
        assertThat(SafelistFiles.read(settings()))
                .extracting(SafelistEntry::line)
                .containsExactly(1, 2);
    }

    @Test
    void withSeveralIssuersAClientsNameIsNotEnough() {
        write("a.graphql", "# fieldgate-client: web \r\n{ hello }");
        values.putAll(Map.of("oidc.issuer", "https://a.test", "oidc.issuers.b.issuer", "https://b.test"));
        assertThatThrownBy(this::open).hasMessageContainingAll("a.graphql:2", "safelist.issuer");

        values.put("safelist.issuer", "https://a.test");
        open();

        assertThat(trusts("{ hello }", WEB)).isTrue();
        assertThat(trusts("{ hello }", caller("https://b.test", "web"))).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            a.graphql | { hello }~{ oops                          | a.graphql:2:
            a.graphql | { ...Missing }                            | no file defines fragment Missing
            a.graphql | type Query { a: Int }                     | defines a schema
            a.graphql | ~# fieldgate-clients: web~{ hello }       | a.graphql:2: a file may have one
            a.graphql | { hello } # fieldgate-client web          | a.graphql:1: a file may have one
            a.json    | {"a": "{ hello }", "a": "{ version }"}    | Duplicate field 'a'
            a.json    | {~"a": "{ hello"}                         | a.json:2:
            a.json    | {"a": {"source": "{ hello }"}}            | must be a GraphQL document
            a.json    | {"a": "{ hello }",~"sha256:a": "{ me }"}  | has another document at
            a.json    | []                                        | expected an Apollo manifest
            a.json    | {"format": "apollo-persisted-query-manifest", "version": 2, "operations": []} | "version": 1
            a.json    | {"format": "apollo-persisted-query-manifest", "version": 1, "operations": [{"body": "{a}", "client": "web"}]} | clientName
            """)
    void aBrokenFileStopsTheStartAndIsNamed(String name, String text, String message) {
        write(name, text.replace('~', '\n'));

        assertThatThrownBy(this::open).isInstanceOf(SetupException.class).hasMessageContainingAll(name, message);
    }

    @Test
    void anEditIsTakenUpAndABrokenOneKeepsTheLastGoodList() {
        write("a.graphql", "{ hello }");
        open();

        write("a.graphql", "{ version }");
        await().until(() -> trusts("{ version }", WEB) && !trusts("{ hello }", WEB));
        write("a.graphql", "{ hello");
        await().until(() -> meters.counter("fieldgate.reloads", "what", "safelist", "result", "failed")
                        .count()
                > 0);

        assertThat(trusts("{ version }", WEB)).isTrue();
    }

    @Test
    void entriesWaitForTheSchemaAndAreJudgedAgainByEachNewOne() {
        write("a.graphql", "query A { hello } query B { later }");
        values.put("safelist.enforce", "true");
        schema.set(null);
        open();
        assertThat(safelist.ready()).isFalse();
        assertThatThrownBy(() -> trusts("{ hello }", WEB)).hasMessageContaining("still loading");

        schema.set(Sketch.SCHEMA);
        await().until(safelist::ready);
        assertThat(trusts("{ hello }", WEB)).isTrue();

        schema.set(SchemaLoader.fromSdl("type Query { later: Int }"));
        await().until(() -> safelist.trusts(PreparedOperation.of(schema.get(), "{ later }", null, Sketch.LIMITS), WEB));
    }

    @Test
    void equivalentOperationsAreOneEntryAndAnIdHasOneDocument() {
        write("manifest.json", MANIFEST);
        SafelistEditor editor = open().editor();

        SafelistEditor.Added first = editor.add(json("{'body': '{ me { id name } }'}"));
        SafelistEditor.Added again = editor.add(json("{'body': 'query Other { me { name id } }'}"));

        assertThat(first.created()).isTrue();
        assertThat(again).isEqualTo(new SafelistEditor.Added(first.entry(), false));
        assertThat(editor.add(json("{'body': '{ me { id name } }', 'clientName': 'web'}"))
                        .created())
                .isTrue();
        assertThatThrownBy(() -> editor.add(json("{'id': 'one', 'body': '{ me { id } }'}")))
                .hasMessageContaining("belongs to another document");
        assertThatThrownBy(() -> editor.remove("one", null, null)).hasMessageContaining("manifest.json:2");
        assertThat(editor.list()).hasSize(4);
    }

    @Test
    void theStoreIsBoundedAndOneOfAnotherVersionIsNeverOverwritten() throws IOException {
        write("a.graphql", "{ hello }");
        values.put("safelist.store-size", "150");
        SafelistEditor editor = open().editor();
        editor.add(json("{'body': '{ version }'}"));
        assertThatThrownBy(() -> editor.add(json("{'body': '{ me { id } }'}")))
                .hasMessageContaining("safelist.store-size");

        Path store = settings().store();
        Files.writeString(store, Files.readString(store).replace("\"version\":1", "\"version\":2"));

        assertThatThrownBy(this::open).hasMessageContaining("is not version 1");
    }

    @Test
    void anEntryThatCannotBeStoredIsNotAcknowledgedOrTrusted() throws IOException {
        write("a.graphql", "{ hello }");
        SafelistEditor editor = open().editor();
        Files.createDirectories(folder.resolve("trusted/.store.json.next"));

        assertThatThrownBy(() -> editor.add(json("{'body': '{ version }'}")))
                .isInstanceOf(SetupException.class)
                .hasMessageContaining("can't be written");
        assertThat(trusts("{ version }", WEB)).isFalse();
    }

    private Safelist open() {
        Supplier<Schema> schemas = () ->
                Optional.ofNullable(schema.get()).orElseThrow(() -> ErrorCode.UPSTREAM_UNAVAILABLE.refuse("not yet"));
        safelist = Safelist.open(settings(), Sketch.LIMITS, schemas, null, meters);
        return safelist;
    }

    private SafelistSettings settings() {
        values.put("safelist.path", folder.resolve("trusted").toString());
        values.put("safelist.store", folder.resolve("trusted/store.json").toString());
        return SafelistSettings.read(new SettingsReader(SettingsSource.of(values)));
    }

    private boolean trusts(String query, Identity caller) {
        return safelist.trusts(Sketch.prepare(query), caller);
    }

    private void write(String name, String text) {
        Path file = folder.resolve("trusted").resolve(name);
        Unchecked.run(() ->
                Files.writeString(Files.createDirectories(file.getParent()).resolve(file.getFileName()), text));
    }

    private static Identity caller(String issuer, String client) {
        return new Identity(true, issuer, "someone", client, null, List.of(), List.of(), Json.object(), null, null);
    }
}

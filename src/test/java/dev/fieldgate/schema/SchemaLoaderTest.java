package dev.fieldgate.schema;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.filter.Sketch;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.operation.ResolvedField;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SchemaLoaderTest {
    private static final String PLAIN =
            "\"\"\"\nCafé\n\"\"\"\ntype Query {\n  hello(text: String = \"é\"): String\n}\n";

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "type Query @key(fields: \"id\") { hello: String @vendor(level: HIGH, by: {a: [1]}) }",
                "extend type Query { hello: String }",
                "extend type Query { hello: String } extend type Query { other: Int }",
                "type Query { hello: String } type Query { hello: String  other: Int }",
                "directive @specifiedBy(url: String!) on SCALAR  scalar Url @specifiedBy(url: \"x\")  type Query { hello: Url }",
                "directive @deprecated(reason: String) on FIELD_DEFINITION  directive @skip(if: Boolean!) on FIELD  type Query { hello: String }",
                "directive @defer(label: String, if: Boolean! = true) on FRAGMENT_SPREAD | INLINE_FRAGMENT  type Query { hello: String }",
                "scalar String  scalar ID  type Query { hello: String }",
                "schema { query: Root } type Root { hello: String }",
                "extend schema @link(url: \"https://specs.apollo.dev/federation/v2.5\", import: [\"@key\"]) type Query { hello: String }",
                "extend schema { mutation: Change } type Change { save: Int } type Query { hello: String }",
                "type Query  extend type Query { hello: String }",
                "type Query { hello(at: Date = \"2020-01-01\", big: Float = 5000000000, meta: JSON = {a: [B]}): String } scalar Date scalar JSON",
                "type Query { hello(ids: [ID] = 1, in: In = {}): String } input In { a: Int! = 1  next: In }",
                "type Query { hello: String  node: Node } interface Node { id: ID }",
                "type Query { hello: String } query NotPartOfASchema { hello }",
                "interface I { hello(a: Int = 1): String } type Query implements I { hello(a: Int = 2, b: Int): String }",
                "interface I { hello(a: Int): String } type Query implements I { hello(a: Int = 2): String }",
                "interface I { hello(a: Int = 1): String } type Query implements I { hello(a: Int): String }",
                "type Query { hello: String  e: E  u: U } enum E { A } extend enum E { B } union U = Query  extend union U = T  type T { a: Int }"
            })
    void sdlThatServersAcceptLoads(String sdl) {
        assertThat(resolve(SchemaLoader.fromSdl(sdl), "{ hello }"))
                .extracting(field -> field.site().path())
                .containsExactly(List.of("hello"));
    }

    @ParameterizedTest
    @CsvSource({"UTF-8, true", "UTF-16LE, true", "UTF-16BE, true", "UTF-16LE, false", "UTF-16BE, false"})
    void aFileSavedOnWindowsLoads(String charset, boolean marked) throws IOException {
        Path file = Files.write(
                folder.resolve("schema.graphql"),
                ((marked ? "\uFEFF" : "") + PLAIN.replace("\n", "\r\n")).getBytes(charset));

        assertThat(resolve(SchemaLoader.load(file), "{ hello }").get(0).args())
                .isEqualTo(Unchecked.json("{'text': 'é'}"));
    }

    @Test
    void aLegacyCodePageIsRefusedWithAdvice() throws IOException {
        Path file = Files.writeString(folder.resolve("schema.graphql"), PLAIN, StandardCharsets.ISO_8859_1);

        assertThatThrownBy(() -> SchemaLoader.load(file)).hasMessageContainingAll(file.toString(), "save it as UTF-8");
    }

    @Test
    void threeThousandTypesInOneChainLoad() {
        String types = IntStream.range(0, 3000)
                .mapToObj(at -> "type T%s { id: ID  next: T%s }".formatted(at, (at + 1) % 3000))
                .collect(Collectors.joining("\n"));

        assertThat(resolve(SchemaLoader.fromSdl("type Query { first: T2999 }" + types), "{ first { next { id } } }"))
                .extracting(field -> field.site().coordinate())
                .containsExactly("Query.first", "T2999.next", "T0.id");
    }

    @Test
    void aFolderIsOneSchemaWithoutItsHiddenAndOtherFiles() throws IOException {
        Files.createDirectories(folder.resolve("books/.old"));
        Files.writeString(folder.resolve("root.graphqls"), "type Query { hello: String }");
        Files.writeString(folder.resolve("books/book.GQL"), "extend type Query { book: Book } type Book { id: ID }");
        Files.writeString(folder.resolve("empty.graphql"), "# nothing yet\n");
        Files.writeString(folder.resolve("books/.old/book.graphql"), "broken {");
        Files.writeString(folder.resolve("README.md"), "broken {");

        assertThat(resolve(SchemaLoader.load(folder), "{ hello book { id } }")).hasSize(3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            type Query {~ hello: }                            | schema.graphql:2:
            type Query {~ hello: Missing }                    | Missing
            type Query { a: Int }~extend type Query { a: ID } | schema.graphql:2: Query.a is defined twice
            type Query { a: Int } enum Query { A }            | two kinds of type
            type Query { a(b: Query): Int }                   | is not a valid schema
            type Query { a(b: Int = "x"): Int }               | is not a valid schema
            type Query { a(b: JSON = 1e99999999999): Int }    | schema.graphql
            type Query implements Missing { a: Int }          | Missing
            type Book { id: ID }                              | is not a valid schema
            ~                                                 | is not a valid schema
            {"errors": [{"message": "introspection is off"}]} | introspection is off
            {"data": {"__schema": {}}}                        | incomplete introspection result
            {"data": {"__schema":                             | not valid JSON
            """)
    void aBrokenSchemaIsRefusedWithItsCause(String text, String cause) throws IOException {
        Path file = Files.writeString(folder.resolve("schema.graphql"), text.replace('~', '\n'));

        assertThatThrownBy(() -> SchemaLoader.load(file))
                .isInstanceOf(SetupException.class)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            federation/v2.5", import: ["@authenticated"]                     | authenticated
            federation/v2.5", import: [{name: "@authenticated", as: "@auth"}] | auth
            federation/v2.5", import: {name: "@authenticated", as: "@auth"}   | auth
            federation/v2.5"                                                 | federation__authenticated
            federation/v2.5", as: "fed"                                      | fed__authenticated
            authenticated/v0.1", as: "signedIn"                              | signedIn
            authenticated/v0.1/", as: "signedIn"                             | signedIn
            """)
    void aDirectiveThatALinkRenamesKeepsItsOwnName(String link, String written) {
        Schema schema = SchemaLoader.fromSdl(
                "extend schema @link(url: \"https://specs.apollo.dev/%s) type Query { hello: String @%s }"
                        .formatted(link, written));

        assertThat(resolve(schema, "{ hello }").get(0).site().directives())
                .containsExactly(new AppliedDirective("authenticated", Json.object(), "Query.hello"));
    }

    static List<ResolvedField> resolve(Schema schema, String query) {
        return Operation.of(PreparedOperation.of(schema, query, null, Sketch.LIMITS), null, Sketch.LIMITS)
                .fields();
    }
}

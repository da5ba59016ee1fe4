package dev.fieldgate.filter;

import static dev.fieldgate.harness.Unchecked.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PrunedTest {
    @Test
    void unusedVariablesAndFragmentsGoAndUntouchedOnesStay() {
        Pruned pruned = prune(
                "query Q($y: Int, $t: String) { ...H me { ...S } } fragment H on Query { hello(text: $t) } fragment S on Person { salary(year: $y) }",
                "{'y': 1, 't': 'a'}",
                "Person.salary");

        assertThat(pruned.query())
                .startsWith("query Q($t:String)")
                .contains("fragment H")
                .doesNotContain("$y", "fragment S");
        assertThat(pruned.variables()).isEqualTo(json("{'t': 'a'}"));
    }

    @Test
    void eachItemOfAListGetsItsOwnErrorAfterTheUpstreams() {
        Pruned pruned = prune("{ hello me { things { note } } }", "{}", "Shelf.note");
        JsonNode reply = json("""
                {'errors': [{'message': 'theirs'}], 'data': {'hello': null, 'me': {'things': [
                  {'note': 'n', '_fg_0': 'Book'}, {'_fg_note': 'Shelf', '_fg_0': 'Shelf'}, null]}}, 'extensions': {'a': 1.10}}""");
        JsonNode before = reply.deepCopy();

        assertThat(pruned.restore((ObjectNode) reply).toString())
                .isEqualTo(json("""
                {'errors': [{'message': 'theirs'}, {'message': 'Not allowed: Shelf.note (why)', 'path': ['me', 'things', 1, 'note'],
                             'extensions': {'code': 'FORBIDDEN', 'coordinate': 'Shelf.note'}}],
                 'data': {'hello': null, 'me': {'things': [{'note': 'n'}, {'note': null}, null]}}, 'extensions': {'a': 1.10}}""").toString());
        assertThat(reply).isEqualTo(before);
    }

    @Test
    void aTypenameStaysWhereAnotherTypesFieldOfItsKeyIsDenied() {
        Pruned pruned =
                prune("{ owned { ... on Book { x: note } ... on Shelf { x: __typename } } }", "{}", "Book.note");

        assertThat(pruned.query()).contains("...on Book{_fg_x:__typename}", "...on Shelf{x:__typename}");
        assertThat(pruned.restore((ObjectNode) json("{'data': {'owned': [{'x': 'Shelf', '_fg_0': 'Shelf'}]}}")))
                .isEqualTo(json("{'data': {'owned': [{'x': 'Shelf'}]}}"));
    }

    @Test
    void errorsAreBoundedAndEveryDeniedValueIsStillNull() {
        ObjectNode reply = Json.object();
        ArrayNode items = reply.putObject("data").putArray("owned");
        IntStream.range(0, 500)
                .forEach(at -> items.addObject().put("_fg_note", "Shelf").put("_fg_0", "Shelf"));

        ObjectNode restored = prune("{ owned { note } }", "{}", "Shelf.note").restore(reply);

        assertThat(restored.get("errors")).hasSize(100);
        assertThat(restored.at("/data/owned")).hasSize(500).containsOnly(json("{'note': null}"));
    }

    @Test
    void aDeniedValueThatTheUpstreamSendsUnaskedIsDropped() {
        ObjectNode restored = prune("{ hello book { title } }", "{}", "Book.title")
                .restore((ObjectNode) json("{'data': {'hello': 'h', 'book': {'title': 'secret'}}}"));

        assertThat(restored.get("data")).isEqualTo(json("{'hello': 'h', 'book': {'title': null}}"));
    }

    @Test
    void aTypeThatOurSchemaLacksShowsNoStandIn() {
        ObjectNode restored = prune("{ owned { owner { name } } }", "{}", "Person.name", "Firm.name")
                .restore((ObjectNode) json(
                        "{'data': {'owned': [{'owner': {'_fg_name': 'Firm', '_fg_0': 'Firm'}, '_fg_0': 'Newer'}]}}"));

        assertThat(restored.get("data")).isEqualTo(json("{'owned': [{'owner': {'name': null}}]}"));
    }

    @Test
    void aCallersAliasIsNeverTakenForAStandIn() {
        Pruned pruned = prune("{ _fg_me: hello me { id } }", "{}", "Query.me");

        assertThat(pruned.restore((ObjectNode) json("{'data': {'_fg_me': 'h'}}"))
                        .get("data"))
                .isEqualTo(json("{'_fg_me': 'h', 'me': null}"));
    }

    @Test
    void aReplyWithoutDataIsLeftAlone() {
        ObjectNode failure = (ObjectNode) json("{'data': null, 'errors': [{'message': 'down'}]}");

        assertThat(prune("{ hello me { id } }", "{}", "Query.me").restore(failure))
                .isEqualTo(failure);
    }

    @Test
    void aSubscriptionKeepsItsOneRootField() {
        Pruned pruned = prune("subscription { added { id title } }", "{}", "Book.title");

        assertThat(pruned.restore((ObjectNode) json("{'data': {'added': {'id': '1', '_fg_title': 'Book'}}}"))
                        .get("data"))
                .isEqualTo(json("{'added': {'id': '1', 'title': null}}"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { me { id } }                                                      | Query.me      | Not allowed: Query.me (why)
            { __typename me { id } }                                           | Query.me      | Not allowed: Query.me (why)
            mutation { touch save { id } }                                     | Mutation.save | Not allowed: Mutation.save (why)
            mutation { hire { salary } }                                       | Person.salary | its whole result could be null
            { hello ... @defer { me { id } } }                                 | Query.me      | it uses @defer or @stream
            { hello ...F } fragment F on Query @tag(n: 1) { me { id } }        | Query.me      | has a directive
            """)
    void someOperationsAreRefusedWhole(String query, String denied, String because) {
        assertThatThrownBy(() -> prune(query, "{}", denied)).isInstanceOfSatisfying(RefusedException.class, e -> {
            assertThat(e.refusal().code()).isEqualTo(ErrorCode.FORBIDDEN);
            assertThat(e.refusal().errors().toString()).contains(denied, because);
        });
    }

    @Test
    void inliningCannotMakeAHugeDocumentOfASmallOne() {
        String query = "{ " + "...F ".repeat(60) + "} fragment F on Query { hello(text: \"" + "x".repeat(100_000)
                + "\") me { id } }";

        assertThatThrownBy(() -> prune(query, "{}", "Query.me"))
                .isInstanceOfSatisfying(
                        RefusedException.class,
                        e -> assertThat(e.refusal().errors().toString()).contains("too large"));
    }

    @Test
    void thousandsOfSiblingsArePrunedWithinTheBoundOnEffort() {
        String names = IntStream.range(0, 4000).mapToObj(at -> "f" + at).collect(Collectors.joining(" "));
        Schema wide = SchemaLoader.fromSdl("type Query { " + names.replace(" ", ": Int ") + ": Int }");
        Operation operation =
                Operation.of(PreparedOperation.of(wide, "{ " + names + " }", null, Sketch.LIMITS), null, Sketch.LIMITS);

        Pruned pruned =
                Pruned.of(operation, List.of(new Denial(operation.roots().get(7), null)), Sketch.LIMITS);

        assertThat(pruned.query()).contains("f6 _fg_f7:__typename f8");
    }

    private static Pruned prune(String query, String variables, String... coordinates) {
        Operation operation = Operation.of(Sketch.prepare(query), (ObjectNode) json(variables), Sketch.LIMITS);
        List<Denial> denials = operation.fields().stream()
                .filter(field -> List.of(coordinates).contains(field.site().coordinate()))
                .map(field -> new Denial(field, "why"))
                .toList();
        return Pruned.of(operation, denials, Sketch.LIMITS);
    }
}

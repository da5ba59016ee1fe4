package dev.fieldgate.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.analysis.Analysis;
import dev.fieldgate.analysis.FieldsJson;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.policy.Decision;
import java.io.IOException;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

class ReadersFuzzTest {
    private static final String VARIABLES = """
            {"n": 3, "x": 5.5, "b": true, "ids": ["1", 2], "j": {"k": [1.50, "s"]}, "f": {"limit": 1, "meta": 2}}""";
    private static final List<String> DOCUMENTS = List.of(
            "query Q($n: Int = 2, $f: Filter) { books(first: $n, filter: $f, since: \"2020\") { id t: title } }",
            "query ($x: Float!, $b: Boolean!) { a: convert(amount: $x) convert(amount: 1.5) @skip(if: $b) }",
            "query ($j: JSON) { decide(as: {a: [$j, 1.0, \"s\", NEWEST]}) hello(text: \"\"\" block\n  text \"\"\") }",
            "query ($ids: [ID!]) { find(ids: $ids, order: NEWEST, pick: {id: 1}) { ...F } } fragment F on Node { id }",
            "{ shelf { items(limit: 3) { id } ... on Back { x: items { cost } } } hello(text: \"a\\n\\u00e9\") }",
            "subscription ($b: Boolean!) { ...S } fragment S on Subscription { ... { ticks } }",
            "mutation M { save(profile: {name: \"n\", role: null}) } # a comment",
            "{ node(id: 4) { __typename ... on Invoice @include(if: true) { total } } __type(name: \"Book\") { name } }");
    private static final List<String> GRAPHQL_WORDS = Fuzz.words("""
            null true false 0 -0 -0.0 1.0 1e2 1e400 1e-400 1e99999999999 1e2147483647 2147483648 9007199254740993 [] {}
            [1] [[1]] [null] {limit:null} {id:$n} $n $x $b $j $f $ids ! , # ... ...F @skip(if:true) @include(if:$b) @defer
            "" "\\"" "\\\\" "\\u0000" "\\ud800" "\\u{1F600}" "\\u{110000}" "\\u2028" "\\r" \"\"\"a\\\"\"\"b\"\"\" \"\"\"\\\\n\"\"\" \\ "
            id title cost hello payroll book{id} __typename __schema{types{name}} a: on Book Node Query Int ID Float
            JSON Upload String query mutation subscription fragment NEWEST
            """);

    @Property(tries = 10, seed = "4", shrinking = ShrinkingMode.OFF)
    void aBodyIsRefusedOrMeansWhatALenientParserReads(@ForAll Random random) {
        List<String> bodies = List.of(
                "{\"query\":\"{a}\",\"operationName\":\"Q\",\"variables\":" + VARIABLES + ",\"other\":1}",
                "[{\"query\":\"{a}\",\"variables\":null},{\"query\":\"{b}\",\"extensions\":{\"e\":1}}]",
                "{\"extensions\":{\"persistedQuery\":{\"version\":1,\"sha256Hash\":\"ab\"}},\"doc_id\":\"1\"}");
        ObjectMapper lenient = new ObjectMapper();
        Fuzz.readMutations(
                random,
                bodies,
                Fuzz.JSON_WORDS,
                body -> Fuzz.READER.fromBody(body.getBytes(ISO_8859_1), null),
                (body, read) -> {
                    JsonNode other = Unchecked.get(() -> lenient.readTree(body.getBytes(ISO_8859_1)));
                    JsonNode first = other.isArray() ? other.get(0) : other;
                    assertThat(read.requests()).hasSize(other.isArray() ? other.size() : 1);
                    assertThat(read.requests().get(0).query())
                            .isEqualTo(first.path("query").textValue());
                });
    }

    @Property(tries = 10, seed = "4", shrinking = ShrinkingMode.OFF)
    void aUrlIsRefusedOrMeansWhatJavasDecoderReads(@ForAll Random random) {
        Fuzz.readMutations(
                random,
                List.of("query=%7Ba+b%7D&operationName=Q&variables=%7B%22n%22%3A1%7D&other=%C3%A9&bare"),
                Fuzz.words("& = % %0 %00 %zz %+1 %-1 %C0%80 %ED%A0%80 %26 + ; # ? query %71uery variables &query=x"),
                Fuzz.READER::fromUrl,
                (url, read) -> {
                    List<String> queries = Arrays.stream(url.split("&", -1))
                            .map(pair -> pair.split("=", 2))
                            .filter(pair -> URLDecoder.decode(pair[0], UTF_8).equals("query"))
                            .map(pair -> URLDecoder.decode(pair[1], UTF_8))
                            .toList();
                    assertThat(queries).containsExactly(read.requests().get(0).query());
                });
    }

    @Property(tries = 10, seed = "4", shrinking = ShrinkingMode.OFF)
    void aDecisionIsMalformedOrKeepsItsVerdictAndEveryDenial(@ForAll Random random) {
        String valid = """
                {"allow":true,"denied":[{"coordinate":"Query.a","path":["a"],"reason":"r"}],"status":429,"message":"m",\
                "headers":{"x-a":["1",2]},"budget":{"key":"k","points":10,"seconds":60}}""";
        Fuzz.readMutations(random, List.of(valid), Fuzz.JSON_WORDS, ReadersFuzzTest::decision, (text, decision) -> {
            JsonNode json = Unchecked.get(() -> Json.read(text));
            assertThat(decision.allow()).isEqualTo(json.path("allow").booleanValue());
            assertThat(decision.denied()).hasSize(json.path("denied").size());
            assertThat(decision.status()).isBetween(400, 599);
            assertThat(decision.headers().toString()).doesNotContainPattern("\\p{Cntrl}");
        });
    }

    @Property(tries = 10, seed = "4", shrinking = ShrinkingMode.OFF)
    void whatIsForwardedOfAMutatedDocumentHasTheFieldsThatThePolicySaw(@ForAll Random random) {
        Fuzz.readMutations(
                random,
                DOCUMENTS,
                GRAPHQL_WORDS,
                document -> analyse(document, VARIABLES),
                ReadersFuzzTest::checkForwarded);
    }

    @Property(tries = 10, seed = "4", shrinking = ShrinkingMode.OFF)
    void whatIsForwardedOfMutatedVariablesHasTheFieldsThatThePolicySaw(@ForAll Random random) {
        Fuzz.readMutations(
                random,
                List.of(VARIABLES),
                Fuzz.JSON_WORDS,
                variables -> analyse(Mutator.pick(random, DOCUMENTS.subList(0, 4)), variables),
                ReadersFuzzTest::checkForwarded);
    }

    @Example
    void aConditionAtTheRootOfASubscriptionIsInvalid() {
        for (String rest : List.of(
                "{ ticks @skip(if: $b) }",
                "{ ... @include(if: $b) { ticks } }",
                "{ ...S } fragment S on Subscription { ticks @include(if: $b) }")) {
            assertThatThrownBy(() -> analyse("subscription ($b: Boolean!) " + rest, VARIABLES))
                    .isInstanceOf(RefusedException.class)
                    .hasMessageContaining("at its root");
        }
    }

    @Example
    void aSubscriptionWithAnUnknownTypeOrTwoRootsIsInvalid() {
        for (String document : List.of("subscription { ... on Unknown { ticks } }", "subscription { ticks wages }")) {
            assertThatThrownBy(() -> analyse(document, "{}"))
                    .isInstanceOf(RefusedException.class)
                    .hasMessageContaining("Validation error");
        }
    }

    private static Decision decision(String text) {
        try {
            return Decision.fromJson(Json.read(text), true);
        } catch (IOException | IllegalArgumentException malformed) {
            throw ErrorCode.BAD_REQUEST.refuse("malformed");
        }
    }

    private static Analysis analyse(String document, String variables) {
        return analyse(
                ("{\"query\":" + TextNode.valueOf(document) + ",\"variables\":" + variables + "}").getBytes(UTF_8));
    }

    private static Analysis analyse(byte[] body) {
        GraphqlRequest request = Fuzz.READER.fromBody(body, null).requests().get(0);
        return Fuzz.analyse(request);
    }

    private static void checkForwarded(String input, Analysis judged) {
        GraphqlRequest request = GraphqlRequest.of(judged.prepared().source(), null, null);
        byte[] forwarded = new Verdict.Allowed(null, judged, request, Map.of(), Map.of(), null, 0).upstreamBody();
        assertThat(new String(analyse(forwarded).fieldsJson(FieldsJson.ALL_KEYS).json(), UTF_8))
                .isEqualTo(new String(judged.fieldsJson(FieldsJson.ALL_KEYS).json(), UTF_8));
        assertThat(judged.prepared().signature()).startsWith("sha256:");
        assertThat(judged.prepared().ast().json()).isNotEmpty();
    }
}

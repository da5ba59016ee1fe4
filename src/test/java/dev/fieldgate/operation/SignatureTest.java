package dev.fieldgate.operation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.filter.Sketch;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SignatureTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { hello version }                                      | query Q { version, hello }
            { hello }                                              | { hello: hello hello }
            { hello(year: 1, text: "a") }                          | { hello(text: \"""a\""", year: 1) }
            { hello(meta: {a: 1, b: 2}) }                          | { hello(meta: {b: 2, a: 1}) }
            { book { id title } }                                  | { book { ...T } book { ... on Node { id } } } fragment T on Book { title }
            { items { ... on Book { id } } }                       | { items { ... on Node { ...B } } } fragment B on Book { id }
            query($a: Int, $b: Int) { Aa: hello(year: $a) BB: hello(year: $b) } | query($a: Int, $b: Int) { Aa: hello(year: $b) BB: hello(year: $a) }
            mutation { save { id title } touch }                   | mutation { save { title } touch save { id } }
            query($a: Int, $b: Int) { x: hello(year: $a) y: hello(year: $b) } | query($a: Int, $b: Int) { y: hello(year: $a) x: hello(year: $b) }
            query($a: Boolean!, $b: Boolean!) { ... @skip(if: $a) { hello } ... @skip(if: $b) { version } } | query($a: Boolean!, $b: Boolean!) { ... @skip(if: $a) { version } ... @skip(if: $b) { hello } }
            query($a: Boolean!, $b: Boolean!, $c: Boolean!, $d: Boolean!) { hello @skip(if: $a) @include(if: $b) hello @skip(if: $c) @include(if: $d) } | query($a: Boolean!, $b: Boolean!, $c: Boolean!, $d: Boolean!) { hello @skip(if: $a) @include(if: $d) hello @skip(if: $c) @include(if: $b) }
            """)
    void spellingDoesNotMatter(String one, String other) {
        assertThat(sign(one)).matches("sha256:[0-9a-f]{64}").isEqualTo(sign(other));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { hello(year: 1) }                          | { hello(year: 2) }
            { hello(year: null) }                       | { hello }
            { hello(meta: [1, 2]) }                     | { hello(meta: [2, 1]) }
            { hello(meta: [[1], 2]) }                   | { hello(meta: [[1, 2]]) }
            { hello(meta: A) }                          | { hello(meta: "A") }
            { hello(meta: 1) }                          | { hello(meta: 1e0) }
            { hello(meta: ["a", "b"]) }                 | { hello(meta: ["a\\",\\"b"]) }
            { hello }                                   | { hi: hello }
            { hello }                                   | { hello __typename }
            { hello @skip(if: true) }                   | { hello @skip(if: false) }
            { hello }                                   | query @tag { hello }
            { ... @skip(if: true) { hello } version }   | { ... @skip(if: true) { hello version } }
            { ...F } fragment F on Query { hello }      | { ...F } fragment F on Query @tag { hello }
            { node { id } }                             | { node { ... on Book { id } } }
            { node { ... on Invoice { id } } }          | { node { ...B } } fragment B on Book { id }
            { __typename }                              | mutation { __typename }
            mutation { a: touch b: touch }              | mutation { b: touch a: touch }
            mutation($c: Boolean!) { ... @skip(if: $c) { a: touch } b: touch ... @skip(if: $c) { c: touch } } | mutation($c: Boolean!) { ... @skip(if: $c) { a: touch c: touch } b: touch }
            query($y: Int) { hello(year: $y) }          | query($y: Int = 1) { hello(year: $y) }
            query($y: Int) { hello(year: $y) }          | query($y: Int!) { hello(year: $y) }
            query($a: Int) { x: hello(year: $a) y: hello(year: $a) } | query($a: Int, $b: Int) { x: hello(year: $a) y: hello(year: $b) }
            query($a: Int = 1, $b: Int = 2) { x: hello(year: $a) y: hello(year: $b) } | query($a: Int = 1, $b: Int = 2) { x: hello(year: $b) y: hello(year: $a) }
            """)
    void meaningDoes(String one, String other) {
        assertThat(sign(one)).isNotEqualTo(sign(other));
    }

    @Test
    void onlyTheSelectedOperationIsSigned() {
        PreparedOperation second =
                PreparedOperation.of(Sketch.SCHEMA, "query A { hello } query B { version }", "B", Sketch.LIMITS);

        assertThat(Signature.of(second)).isEqualTo(sign("{ version }"));
    }

    @Test
    @Timeout(20)
    void aLongLiteralSpreadOftenAndManyLikeVariablesStayCheap() {
        String spread =
                "{ " + "...F ".repeat(100) + "} fragment F on Query { hello(text: \"" + "x".repeat(500_000) + "\") }";
        String declared =
                IntStream.range(0, 500).mapToObj(at -> "$v" + at + ": Int").collect(Collectors.joining(" "));
        String used = IntStream.range(0, 500)
                .mapToObj(at -> "hello @tag(n: $v" + at + ")")
                .collect(Collectors.joining(" "));

        assertThat(sign(spread)).isNotEqualTo(sign("query(" + declared + ") { " + used + " }"));
    }

    private static String sign(String document) {
        return Signature.of(Sketch.prepare(document));
    }
}

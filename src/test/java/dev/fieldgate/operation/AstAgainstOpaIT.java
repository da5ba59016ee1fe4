package dev.fieldgate.operation;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.RealOpa;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The judge is real OPA's {@code graphql.parse_query}. */
class AstAgainstOpaIT {
    private static final List<String> CORPUS = List.of(
            "{ a }",
            "query { a b: c }",
            "mutation M { a { b { c } } } subscription S @d { e }",
            "query Q($a: Int, $b: [Int!]! = [1], $c: [[In]] = {x: 1} @d(e: 2) @f) @g(h: $a) { a }",
            "fragment F on T @d(a: 1) { a ...G @d(a: 2) } { ...F ... on T @d(a: 3) { a } ... @d { b } ... { c } } fragment G on T { a }",
            "{ a(b: true, c: false, d: null, e: ENUM, f: $v, g: [], h: {}, i: [[1, \"2\"], {j: [$v, null]}]) }",
            "{ a(b: 0, c: -0, d: -0.0, e: 1.50, f: 1e3, g: 1E+3, h: 1.0e-03, i: 123456789012345678901234567890) }",
            "{ query(on: on, fragment: query, true: type, null: {false: input}) mutation: subscription }",
            "query query($query: query) { ...fragment } fragment fragment on on { on }",
            "{ a(b: \"\", c: \"\\\" \\\\ \\/ \\b \\f \\n \\r \\t\", d: \"\\u00e9 \\u0000 \\u2028\", e: \"é 😀 <&>\") }",
            "{ a(b: \"\"\"\"\"\", c: \"\"\"x\"\"\", d: \"\"\" \\\"\"\" \\n \"q\" \"\"\") }",
            "{ a(b: \"\"\"\n    one\n      two\n\n    three\n  \"\"\") }",
            "{ a(b: \"\"\"first\n    second\n     third\"\"\") }",
            "{ a(b: \"\"\"  first\n    second\n  \n\"\"\") }",
            "{\r\n a(b: \"\"\"\r\n\tone\r\n\t two\r\n\"\"\")\r\n}\r\n",
            "{ a(b: \"\"\"one\r  two\r\"\"\") }",
            "\uFEFF{ a,,, b }",
            "# \"one\" 1\nquery # 2\n Q( # 3\n$a: Int = # -4\n 5) { # 6\n a(b: # \"7\"\n \"8\") # 9\n } # 10");

    @Test
    void everyKindOfNodeAndValueIsAsOpaParsesIt() throws IOException {
        List<String> documents = Stream.concat(
                        CORPUS.stream(), IntStream.range(0, 200).mapToObj(seed -> new RandomRequest(seed).query()))
                .toList();

        JsonNode judged = RealOpa.evaluate("[graphql.parse_query(text) | some text in input]", Json.strings(documents));

        assertThat(judged).hasSameSizeAs(documents);
        List<String> differences = new ArrayList<>();
        for (int at = 0; at < documents.size(); at++) {
            compare(Json.read(OpaAst.of(documents.get(at))), judged.get(at), differences, "ast");
        }
        assertThat(Set.copyOf(differences)).isEmpty();
    }

    private static void compare(JsonNode ours, JsonNode theirs, List<String> differences, String key) {
        if (ours.isObject() && theirs.isObject()) {
            Stream.concat(ours.propertyStream(), theirs.propertyStream())
                    .map(Map.Entry::getKey)
                    .distinct()
                    .filter(name -> !name.contains("Comment"))
                    .forEach(name -> compare(ours.path(name), theirs.path(name), differences, name));
        } else if (ours.isArray() && theirs.isArray() && ours.size() == theirs.size()) {
            IntStream.range(0, ours.size()).forEach(at -> compare(ours.get(at), theirs.get(at), differences, key));
        } else if (!ours.equals(theirs)) {
            differences.add("%s is %s, and OPA's is %s".formatted(key, ours, theirs));
        }
    }
}

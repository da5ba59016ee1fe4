package dev.fieldgate.workbench.matrix;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.workbench.matrix.Term.Kind;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Reads OPA's JSON for compiled Rego. Anything that it does not know for certain is {@link NotUnderstood}. */
final class TermReader {
    private static final Set<String> EXPRESSION_KEYS = Set.of("terms", "index", "generated", "negated", "location");

    private TermReader() {}

    static List<Term> body(JsonNode expressions) {
        return expressions
                .valueStream()
                .map(TermReader::expression)
                .filter(line -> !line.equals(Term.TRUE))
                .toList();
    }

    static Term term(JsonNode json) {
        JsonNode value = json.path("value");
        return switch (json.path("type").asText()) {
            case "null" -> Term.scalar("null");
            case "boolean", "number", "string" -> Term.scalar(value.toString());
            case "var" -> variable(value.asText());
            case "ref" -> composite(Kind.REFERENCE, value.valueStream());
            case "array" -> composite(Kind.ARRAY, value.valueStream());
            case "set" -> composite(Kind.SET, value.valueStream());
            case "object" -> composite(Kind.OBJECT, value.valueStream().flatMap(JsonNode::valueStream));
            case "arraycomprehension" -> Term.of(Kind.ARRAY_OF, term(value.path("term")), closure(value));
            case "setcomprehension" -> Term.of(Kind.SET_OF, term(value.path("term")), closure(value));
            case "objectcomprehension" ->
                Term.of(Kind.OBJECT_OF, term(value.path("key")), term(value.path("value")), closure(value));
            default -> throw new NotUnderstood("a term of the type " + json.path("type"));
        };
    }

    private static Term expression(JsonNode json) {
        if (!json.propertyStream().map(Map.Entry::getKey).allMatch(EXPRESSION_KEYS::contains)) {
            throw new NotUnderstood("an expression with a modifier");
        }
        JsonNode terms = json.path("terms");
        Term plain;
        if (terms.isArray()) {
            plain = new Term(
                    Kind.CALL,
                    term(terms.path(0)).toString(),
                    terms.valueStream().skip(1).map(TermReader::term).toList());
        } else if (terms.has("domain")) {
            plain = Term.of(
                    Kind.EVERY,
                    term(terms.path("key")),
                    term(terms.path("value")),
                    term(terms.path("domain")),
                    closure(terms));
        } else {
            plain = term(terms);
        }
        return json.path("negated").asBoolean() ? Term.of(Kind.NOT, plain) : plain;
    }

    private static Term variable(String name) {
        return name.equals("input") || name.equals("data") ? new Term(Kind.ROOT, name, List.of()) : Term.variable(name);
    }

    private static Term closure(JsonNode owner) {
        return new Term(
                Kind.BODY,
                "",
                owner.path("body").valueStream().map(TermReader::expression).toList());
    }

    private static Term composite(Kind kind, Stream<JsonNode> parts) {
        return new Term(kind, "", parts.map(TermReader::term).toList());
    }
}

package dev.fieldgate.workbench.matrix;

import com.fasterxml.jackson.databind.node.TextNode;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A term or an expression of a rule as OPA compiled it: names are resolved, and each call is an expression of its own
 * whose last operand takes the result. It prints as Rego.
 *
 * @param text a scalar's JSON, a variable's name, or a call's operator
 */
record Term(Kind kind, String text, List<Term> parts) {
    static final Term TRUE = scalar("true");
    static final Term FIELDS = reference(List.of("input", "fields"));

    enum Kind {
        SCALAR,
        VARIABLE,
        /** {@code input} or {@code data}. */
        ROOT,
        REFERENCE,
        ARRAY,
        SET,
        /** Keys and values in turn. */
        OBJECT,
        /** The three comprehensions: their heads, then a body. */
        ARRAY_OF,
        SET_OF,
        OBJECT_OF,
        BODY,
        CALL,
        NOT,
        /** Key, value, domain and body. */
        EVERY,
        /** Says that its one part is the field that the cell is about. */
        FOCUS
    }

    static Term of(Kind kind, Term... parts) {
        return new Term(kind, "", List.of(parts));
    }

    static Term scalar(String json) {
        return new Term(Kind.SCALAR, json, List.of());
    }

    static Term string(String value) {
        return scalar(TextNode.valueOf(value).toString());
    }

    static Term variable(String name) {
        return new Term(Kind.VARIABLE, name, List.of());
    }

    static Term call(String operator, Term... operands) {
        return new Term(Kind.CALL, operator, List.of(operands));
    }

    static Term unify(Term left, Term right) {
        return call("eq", left, right);
    }

    static Term reference(List<String> path) {
        Term root = new Term(Kind.ROOT, path.get(0), List.of());
        return new Term(
                Kind.REFERENCE,
                "",
                Stream.concat(Stream.of(root), path.stream().skip(1).map(Term::string))
                        .toList());
    }

    boolean is(Kind other) {
        return kind == other;
    }

    boolean calls(String operator, int operands) {
        return is(Kind.CALL) && text.equals(operator) && parts.size() == operands;
    }

    boolean isClosure() {
        return is(Kind.ARRAY_OF) || is(Kind.SET_OF) || is(Kind.OBJECT_OF) || is(Kind.EVERY);
    }

    Term part(int index) {
        return parts.get(index);
    }

    Term last() {
        return parts.get(parts.size() - 1);
    }

    /** A reference, or a variable, with one more step. */
    Term at(Term key) {
        List<Term> steps = is(Kind.REFERENCE) ? parts : List.of(this);
        return new Term(
                Kind.REFERENCE,
                "",
                Stream.concat(steps.stream(), Stream.of(key)).toList());
    }

    /** A reference without its last step. OPA writes a bare {@code input} as a reference that has no step to lose. */
    Term container() {
        if (parts.size() == 1) {
            return this;
        }
        return parts.size() == 2 && part(0).is(Kind.VARIABLE)
                ? part(0)
                : new Term(kind, "", parts.subList(0, parts.size() - 1));
    }

    /** An object's value under this key. */
    @Nullable
    Term member(String key) {
        for (int index = 0; index < parts.size(); index += 2) {
            if (part(index).equals(string(key))) {
                return part(index + 1);
            }
        }
        return null;
    }

    boolean isObjectWithKnownKeys() {
        return is(Kind.OBJECT)
                && IntStream.range(0, parts.size() / 2)
                        .allMatch(pair -> part(2 * pair).is(Kind.SCALAR));
    }

    /** This and everything in it. */
    Stream<Term> all() {
        return Stream.concat(Stream.of(this), parts.stream().flatMap(Term::all));
    }

    Stream<Term> variables() {
        return all().filter(term -> term.is(Kind.VARIABLE));
    }

    /** The variables that it shares with the body that it stands in, whatever that holds. */
    Stream<Term> outerVariables() {
        if (is(Kind.VARIABLE)) {
            return Stream.of(this);
        }
        return isClosure() ? Stream.empty() : parts.stream().flatMap(Term::outerVariables);
    }

    Term replaceVariables(UnaryOperator<Term> replacement) {
        if (is(Kind.VARIABLE)) {
            return replacement.apply(this);
        }
        return parts.isEmpty()
                ? this
                : new Term(
                        kind,
                        text,
                        parts.stream()
                                .map(part -> part.replaceVariables(replacement))
                                .toList());
    }

    @Override
    public String toString() {
        return switch (kind) {
            case SCALAR, VARIABLE, ROOT -> text;
            case REFERENCE -> part(0) + parts.stream().skip(1).map(Term::asStep).collect(Collectors.joining());
            case ARRAY -> "[" + joined(", ") + "]";
            case SET -> parts.isEmpty() ? "set()" : "{" + joined(", ") + "}";
            case OBJECT ->
                IntStream.range(0, parts.size() / 2)
                        .mapToObj(pair -> part(2 * pair) + ": " + part(2 * pair + 1))
                        .collect(Collectors.joining(", ", "{", "}"));
            case ARRAY_OF -> "[" + part(0) + " | " + last() + "]";
            case SET_OF -> "{" + part(0) + " | " + last() + "}";
            case OBJECT_OF -> "{" + part(0) + ": " + part(1) + " | " + last() + "}";
            case BODY -> joined("; ");
            case CALL -> calls("eq", 2) ? joined(" = ") : text + "(" + joined(", ") + ")";
            case NOT -> "not " + part(0);
            case EVERY ->
                "every %s, %s in %s { %s }".formatted(orWildcard(part(0)), orWildcard(part(1)), part(2), last());
            case FOCUS -> "site = input.sites[cell]; data.fieldgate_probe.entry(site, " + part(0) + ")";
        };
    }

    private String asStep() {
        return is(Kind.SCALAR) && text.matches("\"[A-Za-z_]\\w*\"")
                ? "." + text.substring(1, text.length() - 1)
                : "[" + this + "]";
    }

    /** Rego refuses a declared variable that is never used. */
    private String orWildcard(Term declared) {
        return last().variables().anyMatch(declared::equals) ? declared.text() : "_";
    }

    private String joined(String separator) {
        return parts.stream().map(Term::toString).collect(Collectors.joining(separator));
    }
}

package dev.fieldgate.workbench.matrix;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.workbench.matrix.Term.Kind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The compiled rules, by their full name. A rule that is not understood in every part is left for OPA to evaluate. */
final class Rules {
    /** @param result the rule's value, or an element of its set */
    record Branch(List<Term> parameters, Term result, List<Term> body) {}

    /** @param definitions each with its {@code else} branches */
    record Rule(
            boolean isSet,
            List<List<Branch>> definitions,
            @Nullable Branch fallback) {
        /** Whether its one body can stand in for it. */
        boolean isSingle() {
            return !isSet
                    && fallback == null
                    && definitions.size() == 1
                    && definitions.get(0).size() == 1;
        }

        Stream<Branch> branches() {
            return Stream.concat(definitions.stream().flatMap(List::stream), Stream.ofNullable(fallback));
        }
    }

    private final Map<String, List<JsonNode>> sources = new HashMap<>();
    private final Map<String, Optional<Rule>> rules = new HashMap<>();
    private final Map<String, Boolean> readers = new HashMap<>();
    private final boolean strict;
    private int variables;

    /**
     * @param listing OPA's answer to {@code GET /v1/policies}
     * @param strict whether a failing built-in ends the evaluation
     */
    Rules(JsonNode listing, boolean strict) {
        this.strict = strict;
        for (JsonNode module : listing.path("result")) {
            for (JsonNode rule : module.at("/ast/rules")) {
                List<String> path = new ArrayList<>();
                module.at("/ast/package/path")
                        .forEach(step -> path.add(step.path("value").asText()));
                JsonNode head = rule.at("/head/ref");
                head.valueStream()
                        .takeWhile(step -> step.equals(head.get(0))
                                || step.path("type").asText().equals("string"))
                        .forEach(step -> path.add(step.path("value").asText()));
                sources.computeIfAbsent(Term.reference(path).toString(), name -> new ArrayList<>())
                        .add(rule);
            }
        }
    }

    boolean strict() {
        return strict;
    }

    boolean has(Term reference) {
        return sources.containsKey(reference.toString());
    }

    /** The rule that a reference or a call names, if it is understood and can depend on more than the caller. */
    @Nullable
    Rule ruleOf(Term term) {
        String name = term.is(Kind.CALL) ? term.text() : term.toString();
        return (term.is(Kind.CALL) || term.is(Kind.REFERENCE)) && readsRequest(name)
                ? read(name).orElse(null)
                : null;
    }

    /** Only decides what is worth taking apart, so a wrong answer costs precision and never soundness. */
    boolean readsRequest(Term term) {
        return term.all().anyMatch(part -> switch (part.kind()) {
            case CALL -> readsRequest(part.text());
            case REFERENCE ->
                part.part(0).text().equals("input")
                        ? !part.toString().startsWith("input.identity")
                        : readsRequest(part.toString())
                                || readsRequest(part.container().toString());
            default -> false;
        });
    }

    Term freshVariable() {
        return Term.variable("v" + variables++);
    }

    /** A copy whose variables nothing else has. */
    Branch fresh(Branch branch) {
        UnaryOperator<Term> rename = renamingAllBut(Set.of());
        return new Branch(
                branch.parameters().stream().map(rename).toList(),
                rename.apply(branch.result()),
                branch.body().stream().map(rename).toList());
    }

    UnaryOperator<Term> renamingAllBut(Set<Term> kept) {
        Map<Term, Term> renamed = new HashMap<>();
        return term -> term.replaceVariables(
                old -> kept.contains(old) ? old : renamed.computeIfAbsent(old, same -> freshVariable()));
    }

    /** Rego has no recursion, so this ends. */
    private boolean readsRequest(String name) {
        if (!sources.containsKey(name)) {
            return false;
        }
        Boolean known = readers.get(name);
        if (known == null) {
            known = read(name)
                    .map(rule -> rule.branches()
                            .flatMap(branch -> branch.body().stream())
                            .anyMatch(this::readsRequest))
                    .orElse(true);
            readers.put(name, known);
        }
        return known;
    }

    private Optional<Rule> read(String name) {
        return rules.computeIfAbsent(name, same -> {
            boolean hasRulesBelow = sources.keySet().stream()
                    .anyMatch(other -> other.startsWith(name + ".") || other.startsWith(name + "["));
            try {
                return hasRulesBelow ? Optional.empty() : Optional.of(read(requireNonNull(sources.get(name))));
            } catch (NotUnderstood e) {
                return Optional.empty();
            }
        });
    }

    private static Rule read(List<JsonNode> definitions) {
        boolean isSet = !definitions.get(0).path("head").has("value");
        List<List<Branch>> chains = new ArrayList<>();
        Branch fallback = null;
        for (JsonNode definition : definitions) {
            if (definition
                    .at("/head/ref")
                    .valueStream()
                    .skip(1)
                    .anyMatch(step -> !step.path("type").asText().equals("string"))) {
                throw new NotUnderstood("a rule that builds an object key by key");
            }
            List<Branch> chain = Stream.iterate(definition, JsonNode::isObject, link -> link.path("else"))
                    .map(link -> new Branch(
                            link.at("/head/args")
                                    .valueStream()
                                    .map(TermReader::term)
                                    .toList(),
                            TermReader.term(link.at(isSet ? "/head/key" : "/head/value")),
                            TermReader.body(link.path("body"))))
                    .toList();
            if (definition.path("default").asBoolean()) {
                fallback = chain.get(0);
            } else {
                chains.add(chain);
            }
        }
        return new Rule(isSet, chains, fallback);
    }
}

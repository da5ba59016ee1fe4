package dev.fieldgate.workbench.matrix;

import dev.fieldgate.workbench.matrix.Term.Kind;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Expressions that must all hold, and what their equations say about a variable. */
record Body(List<Term> lines) {
    static final String DECIDE = "data.fieldgate.decide";
    static final String DIRECTIVE_DECIDE = "data.fieldgate.directive_decide";

    /** Functions that have a result for all operands of the right types, each with its number of operands. */
    private static final Map<String, Integer> TOTAL = Map.ofEntries(
            Map.entry(DECIDE, 2),
            Map.entry(DIRECTIVE_DECIDE, 1),
            Map.entry("or", 2),
            Map.entry("array.concat", 2),
            Map.entry("object.union", 2),
            Map.entry("count", 1),
            Map.entry("equal", 2),
            Map.entry("concat", 2),
            Map.entry("sprintf", 2),
            Map.entry("internal.template_string", 1));

    private static final Pattern ALWAYS_PRESENT = Pattern.compile(
            "input\\.(fields|client_ip|operation\\.(type|depth|aliases|cost|nodes|introspection|trusted|signature))");

    Body plus(Term... more) {
        return new Body(Stream.concat(lines.stream(), Stream.of(more)).toList());
    }

    Body replace(int index, List<Term> replacement) {
        List<Term> all = new ArrayList<>(lines);
        all.remove(index);
        all.addAll(index, replacement);
        return new Body(all);
    }

    long uses(Term variable) {
        return lines.stream().flatMap(Term::variables).filter(variable::equals).count();
    }

    /** Whether the term is a variable that only one place names, so that nothing depends on its value. */
    boolean isLoose(Term term) {
        return term.is(Kind.VARIABLE) && uses(term) == 1;
    }

    Set<Term> outerVariables() {
        return lines.stream().flatMap(Term::outerVariables).collect(Collectors.toSet());
    }

    /** The variable, and those that the equations make equal to it. */
    Set<Term> aliases(Term variable) {
        return closure(
                Set.of(variable),
                line -> line.calls("eq", 2) && line.parts().stream().allMatch(side -> side.is(Kind.VARIABLE)));
    }

    /** A term, or the call, that the variable equals. Anything else stands for itself. */
    Term resolve(Term term) {
        if (!term.is(Kind.VARIABLE)) {
            return term;
        }
        Set<Term> aliases = aliases(term);
        for (Term line : lines) {
            if (isTotalCall(line) && aliases.contains(line.last())) {
                return line;
            }
            if (line.calls("eq", 2)
                    && aliases.contains(line.part(0))
                    && !line.part(1).is(Kind.VARIABLE)) {
                return line.part(1);
            }
        }
        return term;
    }

    /** The line that takes this variable from {@code input.fields}, whatever its index; -1 if there is none. */
    int fieldLine(Term variable) {
        Set<Term> aliases = variable.is(Kind.VARIABLE) ? aliases(variable) : Set.of();
        return IntStream.range(0, lines.size())
                .filter(index -> lines.get(index).calls("eq", 2)
                        && aliases.contains(lines.get(index).part(0)))
                .filter(index -> isAnyField(lines.get(index).part(1)))
                .findFirst()
                .orElse(-1);
    }

    boolean isAnyField(Term term) {
        return term.is(Kind.REFERENCE) && term.container().equals(Term.FIELDS) && isLoose(term.last());
    }

    /** The lines that the term's value can depend on. The others share no variable with these. */
    Body around(Term term) {
        Set<Term> linked = closure(term.variables().collect(Collectors.toSet()), line -> true);
        return new Body(lines.stream()
                .filter(line -> line.variables().anyMatch(linked::contains))
                .toList());
    }

    /** Without the lines that always hold, and only give a value to a variable which neither a line nor {@code kept} reads. */
    Body pruned(Term kept, Rules rules) {
        Body body = this;
        for (int index = lines.size() - 1; index >= 0; index--) {
            Term defined = definedBy(body.lines.get(index), rules);
            if (defined != null && body.isLoose(defined) && kept.variables().noneMatch(defined::equals)) {
                body = body.replace(index, List.of());
            }
        }
        return body.lines.size() == lines.size() ? this : body.pruned(kept, rules);
    }

    @Override
    public String toString() {
        return lines.stream().map(Term::toString).collect(Collectors.joining("\n\t"));
    }

    private Set<Term> closure(Set<Term> start, Predicate<Term> links) {
        Set<Term> found = new HashSet<>(start);
        lines.stream()
                .filter(links)
                .filter(line -> line.variables().anyMatch(start::contains))
                .flatMap(Term::variables)
                .forEach(found::add);
        return found.size() == start.size() ? found : closure(found, links);
    }

    private static @Nullable Term definedBy(Term line, Rules rules) {
        if (isTotalCall(line)) {
            // Claims of the wrong type make these two fail, which without policy.strict only switches the rule off.
            return rules.strict() || !Set.of("concat", "object.union").contains(line.text()) ? line.last() : null;
        }
        return line.calls("eq", 2) && hasValue(line.part(1), rules) ? line.part(0) : null;
    }

    private static boolean isTotalCall(Term line) {
        return line.calls(line.text(), TOTAL.getOrDefault(line.text(), -2) + 1);
    }

    private static boolean hasValue(Term term, Rules rules) {
        if (!term.is(Kind.REFERENCE)) {
            return term.isClosure() || term.parts().stream().allMatch(part -> hasValue(part, rules));
        }
        Rules.Rule rule = rules.ruleOf(term);
        return rule == null ? ALWAYS_PRESENT.matcher(term.toString()).matches() : rule.isSet();
    }
}

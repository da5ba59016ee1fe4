package dev.fieldgate.workbench.matrix;

import dev.fieldgate.workbench.matrix.Term.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rewrites bodies into others of the same meaning, in which partial evaluation can see each condition. */
final class Unfolding {
    private static final int MAX_STEPS = 20_000;
    private static final int MAX_LINES = 500;

    private final Rules rules;
    private int steps;

    Unfolding(Rules rules) {
        this.rules = rules;
    }

    /** With the body of each rule and function that has only one in place of its name. */
    Body inline(Body start) {
        Body body = start;
        int index = 0;
        while (index < body.lines().size()) {
            List<Term> replacement = inline(body.lines().get(index));
            if (replacement == null) {
                index++;
            } else {
                body = counted(body.replace(index, replacement));
            }
        }
        return body;
    }

    /** Bodies of which one holds exactly when this does, and that take no element from a set built from the request. */
    List<Body> alternatives(Body start) {
        List<Body> done = new ArrayList<>();
        Deque<Body> open = new ArrayDeque<>(List.of(start));
        while (!open.isEmpty()) {
            Body body = inline(open.remove());
            IntStream.range(0, body.lines().size())
                    .mapToObj(index -> split(body, index))
                    .filter(Objects::nonNull)
                    .findFirst()
                    .ifPresentOrElse(open::addAll, () -> done.add(body));
        }
        return done;
    }

    private @Nullable List<Term> inline(Term line) {
        if (line.calls("eq", 2)) {
            Term value = line.part(1);
            Rules.Rule rule = rules.ruleOf(value);
            if (rule != null && rule.isSingle()) {
                return instance(rule, List.of(), line.part(0));
            }
            Rules.Rule whole = value.is(Kind.REFERENCE) ? rules.ruleOf(value.container()) : null;
            if (whole == null || !whole.isSingle()) {
                return null;
            }
            Term container = rules.freshVariable();
            return List.of(
                    Term.unify(container, value.container()), Term.unify(line.part(0), container.at(value.last())));
        }
        Rules.Rule function = line.is(Kind.CALL) ? rules.ruleOf(line) : null;
        if (function == null
                || !function.isSingle()
                || Set.of(Body.DECIDE, Body.DIRECTIVE_DECIDE).contains(line.text())) {
            return null;
        }
        int arity = function.definitions().get(0).get(0).parameters().size();
        return line.parts().size() == arity + 1
                ? instance(function, line.parts().subList(0, arity), line.last())
                : null;
    }

    private List<Term> instance(Rules.Rule rule, List<Term> arguments, Term result) {
        Rules.Branch branch = rules.fresh(rule.definitions().get(0).get(0));
        List<Term> lines = new ArrayList<>();
        IntStream.range(0, arguments.size())
                .forEach(index -> lines.add(Term.unify(branch.parameters().get(index), arguments.get(index))));
        lines.addAll(branch.body());
        lines.add(Term.unify(result, branch.result()));
        return lines;
    }

    /** Null unless the line says that something is an element of a collection that can be opened. */
    private @Nullable List<Body> split(Body body, int index) {
        Term line = body.lines().get(index);
        boolean iterates = line.calls("eq", 2)
                && line.part(1).is(Kind.REFERENCE)
                && body.isLoose(line.part(1).last());
        if (!iterates && !line.calls("internal.member_2", 2)) {
            return null;
        }
        Term collection = iterates ? line.part(1).container() : line.part(1);
        if ((iterates && collection.equals(Term.FIELDS))
                || body.around(collection).plus(collection).lines().stream().noneMatch(rules::readsRequest)) {
            return null;
        }
        List<List<Term>> ways = waysToBeIn(line.part(0), body.resolve(collection), body);
        return ways == null
                ? null
                : ways.stream().map(way -> counted(body.replace(index, way))).toList();
    }

    private @Nullable List<List<Term>> waysToBeIn(Term element, Term collection, Body body) {
        if (collection.equals(Term.FIELDS)) {
            return List.of(List.of(Term.unify(element, Term.FIELDS.at(rules.freshVariable()))));
        }
        if (collection.calls("or", 3) || collection.calls("array.concat", 3)) {
            return collection.parts().stream()
                    .limit(2)
                    .map(side -> membership(element, side))
                    .toList();
        }
        Set<Term> outer = body.outerVariables();
        if ((collection.is(Kind.SET_OF) || collection.is(Kind.ARRAY_OF)) && rules.readsRequest(collection)) {
            Term lifted = rules.renamingAllBut(outer).apply(collection);
            return List.of(equating(element, lifted.part(0), lifted.last().parts()));
        }
        Rules.Rule rule = collection.is(Kind.REFERENCE) ? rules.ruleOf(collection) : null;
        if (rule == null || !rule.isSet()) {
            return null;
        }
        return rule.branches()
                .map(rules::fresh)
                .map(branch -> equating(element, branch.result(), branch.body()))
                .toList();
    }

    /** Lines that hold for each element of the collection. */
    List<Term> membership(Term element, Term collection) {
        Term named = rules.freshVariable();
        return List.of(Term.unify(named, collection), Term.unify(element, named.at(rules.freshVariable())));
    }

    /** The equation goes first, so that an element which is already known narrows the search. */
    private static List<Term> equating(Term element, Term head, List<Term> lines) {
        return Stream.concat(Stream.of(Term.unify(element, head)), lines.stream())
                .toList();
    }

    private Body counted(Body body) {
        if (++steps > MAX_STEPS || body.lines().size() > MAX_LINES) {
            throw new NotUnderstood("its sets are built from one another in too many ways");
        }
        return body;
    }
}

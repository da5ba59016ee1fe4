package dev.fieldgate.workbench.matrix;

import dev.fieldgate.workbench.matrix.Term.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The bodies that OPA is asked about. Each comes in two forms, which use that the focus is one of the request's fields:
 * one that holds whenever the body does, and one that holds only if the body does.
 */
final class Probes {
    private static final Set<String> SCHEMA_KEYS =
            Set.of("\"coordinate\"", "\"type\"", "\"name\"", "\"returns\"", "\"directives\"");

    private final Rules rules;
    private final List<Body> bodies = new ArrayList<>();

    Probes(Rules rules) {
        this.rules = rules;
    }

    /** That the body holds, for some values of its variables. */
    Claim add(Body body) {
        int weaker = number(weaken(body));
        int stronger = number(strengthen(body));
        return answers -> {
            if (answers.apply(weaker) == Access.DENIED) {
                return Access.DENIED;
            }
            return answers.apply(stronger) == Access.ALLOWED ? Access.ALLOWED : Access.DEPENDS;
        };
    }

    /** Rules that each end by naming their number and their site, or -1, to an unknown: OPA must leave that in its answer. */
    String toRego() {
        StringBuilder rego = new StringBuilder();
        for (int number = 0; number < bodies.size(); number++) {
            Body body = withoutNeedlessUnknowns(bodies.get(number));
            String cell = focusOf(bodies.get(number)).isPresent() ? "cell" : "-1";
            rego.append("\nholds if {\n\t%s\n\tinput.probe.mark = [%s, %s]\n}\n".formatted(body, number, cell));
        }
        return rego.toString();
    }

    private int number(Body body) {
        if (!bodies.contains(body)) {
            bodies.add(body);
        }
        return bodies.indexOf(body);
    }

    /** What holds of every field holds of the focus. */
    private Body weaken(Body start) {
        Body body = start;
        for (int index = start.lines().size() - 1; index >= 0; index--) {
            Term line = start.lines().get(index);
            if (line.is(Kind.EVERY) && start.resolve(line.part(2)).equals(Term.FIELDS) && start.isLoose(line.part(0))) {
                Term lifted = rules.renamingAllBut(start.outerVariables()).apply(line);
                List<Term> lines = new ArrayList<>(List.of(isFocus(lifted.part(1), body)));
                lines.addAll(lifted.last().parts());
                body = body.replace(index, lines);
            }
        }
        return body.pruned(Term.TRUE, rules);
    }

    /** What holds of the focus holds of some field. */
    private Body strengthen(Body start) {
        Body body = start;
        for (int index = start.lines().size() - 1; index >= 0; index--) {
            Term line = start.lines().get(index);
            int side = line.calls("eq", 2) && readsSomeField(line.part(0), start) ? 0 : 1;
            if (line.calls("eq", 2) && readsSomeField(line.part(side), start)) {
                Term field = rules.freshVariable();
                Term value = line.part(side).parts().stream().skip(3).reduce(field, Term::at);
                body = body.replace(index, List.of(isFocus(field, body), Term.unify(line.part(1 - side), value)));
            }
        }
        return body;
    }

    private static boolean readsSomeField(Term term, Body body) {
        return term.is(Kind.REFERENCE)
                && term.parts().size() > 2
                && body.isAnyField(new Term(Kind.REFERENCE, "", term.parts().subList(0, 3)));
    }

    private static Term isFocus(Term variable, Body body) {
        return focusOf(body).map(focus -> Term.unify(variable, focus.part(0))).orElse(Term.of(Kind.FOCUS, variable));
    }

    private static Optional<Term> focusOf(Body body) {
        return body.lines().stream().filter(line -> line.is(Kind.FOCUS)).findFirst();
    }

    /** Most bodies read only what the schema says of the focus, and OPA is much quicker without the unknown parts. */
    private static Body withoutNeedlessUnknowns(Body body) {
        Term focus = focusOf(body).orElse(null);
        if (focus == null) {
            return body;
        }
        Set<Term> aliases = body.aliases(focus.part(0));
        List<Term> readers = body.lines().stream()
                .filter(line -> !line.equals(focus) && !(line.calls("eq", 2) && aliases.containsAll(line.parts())))
                .flatMap(Term::all)
                .toList();
        long fromSchema = readers.stream()
                .filter(term -> term.is(Kind.REFERENCE)
                        && aliases.contains(term.part(0))
                        && SCHEMA_KEYS.contains(term.part(1).text()))
                .count();
        if (fromSchema < readers.stream().filter(aliases::contains).count()) {
            return body;
        }
        Term site = Term.reference(List.of("input", "sites")).at(Term.variable("cell"));
        return body.replace(body.lines().indexOf(focus), List.of(Term.unify(focus.part(0), site)));
    }
}

package dev.fieldgate.workbench.matrix;

import dev.fieldgate.workbench.matrix.Term.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Derives from the decision's rules the claim that they let the focus through. */
final class Derivation {
    private static final Term ZERO = Term.scalar("0");

    /** A claim about a value, given the body that defines it and that this body holds. */
    private interface Question extends BiFunction<Term, Body, Claim> {}

    /** The variable for the field that an element of a list names; null if the element has an unusual shape. */
    private interface Naming extends BiFunction<Term, Body, @Nullable Term> {}

    /** One definition of a rule: whether it gives a value, and the question's claim if it does. */
    private record Case(Claim applies, Claim answer) {
        Claim or(Claim otherwise) {
            return Claim.choose(applies, answer, otherwise);
        }
    }

    private final Rules rules;
    private final Unfolding unfolding;
    private final Probes probes;

    Derivation(Rules rules, Probes probes) {
        this.rules = rules;
        this.unfolding = new Unfolding(rules);
        this.probes = probes;
    }

    Claim passes(Term decision) {
        Term allow = decision.at(Term.string("allow"));
        if (rules.has(allow) && !rules.has(decision)) {
            Term denied = decision.at(Term.string("denied"));
            Claim listed =
                    rules.has(denied) ? lists(denied, new Body(List.of()), Derivation::deniedField) : Claim.NEVER;
            return about(allow, this::isTrue).and(listed.not());
        }
        return about(decision, this::passes);
    }

    /** That the reference has a value, and the question's claim holds of it. */
    private Claim about(Term reference, Question question) {
        Rules.Rule rule = rules.ruleOf(reference);
        if (rule == null || rule.isSet()) {
            Term value = rules.freshVariable();
            Body body = new Body(List.of(Term.unify(value, reference)));
            return (rule == null ? probes.add(body) : Claim.ALWAYS).and(question.apply(value, body));
        }
        List<Claim> objections = new ArrayList<>();
        Rules.Branch fallback = rule.fallback();
        Claim result = fallback == null
                ? Claim.NEVER
                : caseOf(List.of(fallback), question).or(Claim.NEVER);
        for (List<Rules.Branch> chain : rule.definitions()) {
            Case definition = caseOf(chain, question);
            result = definition.or(result);
            objections.add(definition.applies().and(definition.answer().not()));
        }
        // Definitions that apply together must agree, so one that says no is never outvoted.
        return result.and(Claim.any(objections).not());
    }

    private Case caseOf(List<Rules.Branch> chain, Question question) {
        Rules.Branch branch = rules.fresh(chain.get(0));
        Body body = unfolding.inline(new Body(branch.body()));
        Case first = new Case(holds(body), question.apply(branch.result(), body));
        if (chain.size() == 1) {
            return first;
        }
        Case rest = caseOf(chain.subList(1, chain.size()), question);
        return new Case(Claim.any(List.of(first.applies(), rest.applies())), first.or(rest.answer()));
    }

    private Claim passes(Term decision, Body body) {
        Term value = body.resolve(decision);
        if (value.calls(Body.DECIDE, 3)) {
            return lists(value.part(0), body, (element, within) -> element)
                    .and(lists(value.part(1), body, Derivation::forbiddenField).not())
                    .and(isCollection(value.part(1), body));
        }
        if (value.calls(Body.DIRECTIVE_DECIDE, 2)) {
            Term forbid = rules.freshVariable();
            return lists(
                            forbid,
                            body.plus(Term.call("data.fieldgate.directive_forbid", value.part(0), forbid)),
                            Derivation::forbiddenField)
                    .not();
        }
        if (value.calls("object.union", 3)) {
            Claim second = Claim.choose(decides(value.part(0), body), Claim.UNKNOWN, passes(value.part(1), body));
            return Claim.choose(decides(value.part(1), body), second, passes(value.part(0), body));
        }
        if (value.isObjectWithKnownKeys()) {
            Term allow = value.member("allow");
            Term denied = value.member("denied");
            Claim listed = denied == null ? Claim.NEVER : lists(denied, body, Derivation::deniedField);
            return allow == null ? Claim.NEVER : isTrue(allow, body).and(listed.not());
        }
        if (value.is(Kind.SCALAR) || value.calls("equal", 3)) {
            return isTrue(decision, body);
        }
        if (isValuedRule(value)) {
            return about(value, this::passes);
        }
        return test("allows", decision, body)
                .and(Claim.choose(test("lists_denied", decision, body), Claim.UNKNOWN, Claim.ALWAYS));
    }

    /** With anything else for {@code forbid}, the library gives no decision. */
    private Claim isCollection(Term term, Body body) {
        Term value = body.resolve(term);
        if (value.is(Kind.SCALAR)) {
            return Claim.NEVER;
        }
        Rules.Rule rule = rules.ruleOf(value);
        boolean unsure = value.is(Kind.REFERENCE) && rule == null && !rules.readsRequest(value);
        return unsure ? test("is_collection", term, body) : Claim.ALWAYS;
    }

    /** That an object has {@code allow} or {@code denied}. */
    private Claim decides(Term object, Body body) {
        Term value = body.resolve(object);
        if (value.calls(Body.DECIDE, 3) || value.calls(Body.DIRECTIVE_DECIDE, 2)) {
            return Claim.ALWAYS;
        }
        if (value.calls("object.union", 3)) {
            return Claim.any(List.of(decides(value.part(0), body), decides(value.part(1), body)));
        }
        if (value.isObjectWithKnownKeys()) {
            return value.member("allow") == null && value.member("denied") == null ? Claim.NEVER : Claim.ALWAYS;
        }
        return isValuedRule(value) ? about(value, this::decides) : test("decides", object, body);
    }

    private Claim isTrue(Term term, Body body) {
        Term value = body.resolve(term);
        if (value.is(Kind.SCALAR)) {
            return value.equals(Term.TRUE) ? Claim.ALWAYS : Claim.NEVER;
        }
        if (value.calls("equal", 3)) {
            Term comparison = Term.unify(value.part(0), value.part(1));
            return holds(context(comparison, body).plus(comparison));
        }
        return isValuedRule(value) ? about(value, this::isTrue) : test("is_true", term, body);
    }

    private Claim isNotFalse(Term term, Body body) {
        Term value = body.resolve(term);
        if (value.is(Kind.SCALAR)) {
            return value.text().equals("false") ? Claim.NEVER : Claim.ALWAYS;
        }
        return test("is_not_false", term, body);
    }

    /** That a collection has an element which names the focus. An element of an unusual shape may name any field. */
    private Claim lists(Term collection, Body body, Naming naming) {
        Term element = rules.freshVariable();
        List<Claim> ways = new ArrayList<>();
        for (Body way : elements(element, collection, body)) {
            Term field = naming.apply(element, way);
            int line = field == null ? -1 : way.fieldLine(field);
            ways.add(
                    line < 0
                            ? holds(way).and(Claim.UNKNOWN)
                            : holds(way.replace(
                                    line,
                                    List.of(Term.of(
                                            Kind.FOCUS, way.lines().get(line).part(0))))));
        }
        return Claim.any(ways);
    }

    private List<Body> elements(Term element, Term collection, Body body) {
        return unfolding.alternatives(context(collection, body)
                .plus(unfolding.membership(element, collection).toArray(Term[]::new)));
    }

    private static @Nullable Term forbiddenField(Term entry, Body body) {
        Term value = body.resolve(entry);
        return value.isObjectWithKnownKeys() ? value.member("field") : entry;
    }

    private static @Nullable Term deniedField(Term entry, Body body) {
        Term value = body.resolve(entry);
        if (!value.isObjectWithKnownKeys()) {
            return entry;
        }
        Term field = ownerOf(value, "coordinate", body);
        boolean samePath =
                value.member("path") == null || (field != null && field.equals(ownerOf(value, "path", body)));
        return samePath ? field : null;
    }

    /** The variable {@code x} where the object's value under the key is {@code x.key}. */
    private static @Nullable Term ownerOf(Term object, String key, Body body) {
        Term member = object.member(key);
        Term source = member == null ? null : body.resolve(member);
        return source != null && source.is(Kind.REFERENCE) && source.last().equals(Term.string(key))
                ? source.container()
                : null;
    }

    private Claim test(String function, Term value, Body body) {
        return holds(context(value, body).plus(Term.call("data.fieldgate_probe." + function, value)));
    }

    private Body context(Term term, Body body) {
        return body.pruned(term, rules).around(term);
    }

    private Claim holds(Body body) {
        return Claim.any(unfolding.alternatives(body).stream()
                .map(way -> holdsAsItIs(way.pruned(Term.TRUE, rules)))
                .toList());
    }

    /** Lines that share no variable with the others are claims of their own, which can be taken apart further. */
    private Claim holdsAsItIs(Body body) {
        for (int index = 0; index < body.lines().size(); index++) {
            Term line = body.lines().get(index);
            Body rest = body.replace(index, List.of());
            Claim own = claimOf(line, body);
            if (own != null) {
                return own.and(holdsAsItIs(rest.pruned(Term.TRUE, rules)));
            }
            Body counting = rest.around(line);
            Claim empty = line.is(Kind.CALL)
                            && line.parts().size() == 2
                            && line.last().equals(ZERO)
                    ? isZero(line.part(0), counting)
                    : null;
            if (empty != null && Set.of("eq", "gt", "neq").contains(line.text())) {
                return (line.text().equals("eq") ? empty : empty.not()).and(holdsAsItIs(rest.pruned(Term.TRUE, rules)));
            }
        }
        return body.lines().isEmpty() ? Claim.ALWAYS : probes.add(body);
    }

    private @Nullable Claim claimOf(Term line, Body body) {
        if (line.is(Kind.NOT)) {
            return isValuedRule(line.part(0))
                    ? about(line.part(0), this::isNotFalse).not()
                    : null;
        }
        if (isValuedRule(line)) {
            return about(line, this::isNotFalse);
        }
        boolean onlyDefined = line.calls("eq", 2) && body.isLoose(line.part(0)) && isValuedRule(line.part(1));
        return onlyDefined ? about(line.part(1), (value, within) -> Claim.ALWAYS) : null;
    }

    /** Null unless the body does nothing but count a set that is built from the request. */
    private @Nullable Claim isZero(Term number, Body body) {
        Term count = body.resolve(number);
        if (!count.calls("count", 2) || !body.pruned(Term.TRUE, rules).lines().isEmpty()) {
            return null;
        }
        Term counted = body.resolve(count.part(0));
        Rules.Rule rule = rules.ruleOf(counted);
        if (!counted.isClosure() && !counted.calls("or", 3) && (rule == null || !rule.isSet())) {
            return null;
        }
        return Claim.any(elements(rules.freshVariable(), count.part(0), body).stream()
                        .map(this::holds)
                        .toList())
                .not();
    }

    private boolean isValuedRule(Term term) {
        Rules.Rule rule = term.is(Kind.REFERENCE) ? rules.ruleOf(term) : null;
        return rule != null && !rule.isSet();
    }
}

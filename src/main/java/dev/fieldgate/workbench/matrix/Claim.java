package dev.fieldgate.workbench.matrix;

import java.util.List;
import java.util.function.IntFunction;

/** A statement about a request and one of its fields, built from bodies that OPA has been asked about. */
interface Claim {
    Claim ALWAYS = answers -> Access.ALLOWED;
    Claim NEVER = answers -> Access.DENIED;
    Claim UNKNOWN = answers -> Access.DEPENDS;

    /** @param answers by a body's number: whether it can hold */
    Access given(IntFunction<Access> answers);

    static Claim choose(Claim condition, Claim then, Claim otherwise) {
        return answers -> switch (condition.given(answers)) {
            case ALLOWED -> then.given(answers);
            case DENIED -> otherwise.given(answers);
            case DEPENDS -> then.given(answers).merge(otherwise.given(answers));
        };
    }

    static Claim any(List<Claim> claims) {
        return claims.stream().reduce(NEVER, (some, next) -> choose(some, ALWAYS, next));
    }

    default Claim and(Claim other) {
        return choose(this, other, NEVER);
    }

    default Claim not() {
        return choose(this, NEVER, ALWAYS);
    }
}

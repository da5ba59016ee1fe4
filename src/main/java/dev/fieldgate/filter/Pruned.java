package dev.fieldgate.filter;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Problem;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.operation.ResolvedField;
import graphql.language.AstPrinter;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLNonNull;
import graphql.schema.GraphQLType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An operation without its denied fields, and the way back from its reply to the one that the caller expects. */
public final class Pruned {
    private static final int MAX_PROBLEMS = 100;
    /** Stand-ins and inlined fragments make the pruned document longer than the caller's, by at most this factor. */
    private static final int GROWTH = 4;

    private final Operation original;
    private final Cuts cuts;
    private final String query;
    private final ObjectNode variables;

    private Pruned(Operation original, Cuts cuts, Operation pruned) {
        this.original = original;
        this.cuts = cuts;
        this.query = pruned.prepared().printed();
        this.variables = pruned.variables();
    }

    /**
     * Takes about as long as parsing and resolving the operation anew.
     *
     * @param denials at least one, all of this operation's fields
     * @throws RefusedException with {@code FORBIDDEN} where the operation must be refused whole
     */
    public static Pruned of(Operation operation, List<Denial> denials, OperationSettings limits) {
        Cuts cuts = new Cuts(operation, denials);
        List<ResolvedField> roots = operation.roots();
        if (roots.stream().allMatch(cuts::isDenied)
                || (operation.prepared().isMutation() && roots.stream().anyMatch(cuts::isDenied))) {
            throw refusal(denials, null);
        }
        try {
            checkPrunable(operation, cuts);
            Operation pruned = rewrite(operation, cuts, limits);
            checkAllowed(pruned.roots(), roots, cuts);
            return new Pruned(operation, cuts, pruned);
        } catch (Unprunable e) {
            throw refusal(denials, e.getMessage());
        }
    }

    /** For the upstream. The operation keeps its name. */
    public String query() {
        return query;
    }

    /** The caller's variables that {@link #query} still declares. */
    public ObjectNode variables() {
        return variables;
    }

    /** Puts null and an error in each denied field's place, and propagates the nulls. The argument is not changed. */
    public ObjectNode restore(ObjectNode upstreamResponse) {
        return new Restoration(original.prepared().schema(), cuts).restore(upstreamResponse, original.roots());
    }

    private static void checkPrunable(Operation operation, Cuts cuts) {
        References used = new References(operation.prepared().fragments());
        used.add(operation.prepared().definition());
        if (used.directives().contains("defer") || used.directives().contains("stream")) {
            throw new Unprunable("it uses @defer or @stream");
        }
        if (operation.prepared().isMutation()
                && operation.roots().stream().anyMatch(root -> voidsItsParent(root, cuts))) {
            throw new Unprunable("the mutation would run, and its whole result could be null");
        }
    }

    private static boolean voidsItsParent(ResolvedField field, Cuts cuts) {
        GraphQLType type = field.site().definition().getType();
        if (cuts.isDenied(field)) {
            return type instanceof GraphQLNonNull;
        }
        while (type instanceof GraphQLNonNull required && required.getWrappedType() instanceof GraphQLList list) {
            type = list.getWrappedType();
        }
        return type instanceof GraphQLNonNull
                && field.children().stream().anyMatch(child -> voidsItsParent(child, cuts));
    }

    private static Operation rewrite(Operation operation, Cuts cuts, OperationSettings limits) {
        OperationSettings wider = new OperationSettings(
                GROWTH * limits.characters(),
                GROWTH * limits.tokens(),
                limits.depth(),
                Integer.MAX_VALUE,
                GROWTH * limits.fields(),
                limits.inputBytes(),
                limits.cacheBytes());
        String text = AstPrinter.printAstCompact(new Rewrite(operation, cuts, wider.characters()).document());
        try {
            return Operation.of(
                    PreparedOperation.of(operation.prepared().schema(), text, null, wider),
                    operation.variables(),
                    wider);
        } catch (RefusedException e) {
            throw new Unprunable(
                    e.refusal().code() == ErrorCode.LIMIT_EXCEEDED
                            ? "it would grow too large"
                            : "the rest would not be valid");
        }
    }

    /** The rewrite is not trusted: each field of its result must be one that the policy saw and did not deny. */
    private static void checkAllowed(List<ResolvedField> pruned, List<ResolvedField> judged, Cuts cuts) {
        Map<String, ResolvedField> slots = new HashMap<>();
        judged.forEach(field ->
                slots.merge(Cuts.slotOf(field), field, (first, second) -> cuts.touches(second) ? second : first));
        for (ResolvedField field : pruned) {
            ResolvedField same = slots.get(Cuts.slotOf(field));
            if (same == null
                    || cuts.isDenied(same)
                    || !same.site().coordinate().equals(field.site().coordinate())
                    || !same.args().equals(field.args())) {
                throw new Unprunable(field.site().coordinate() + " shares its selection with an allowed field");
            }
            checkAllowed(field.children(), same.children(), cuts);
        }
    }

    private static RefusedException refusal(List<Denial> denials, @Nullable String whyWhole) {
        List<Problem> problems = denials.stream()
                .map(Denial::toProblem)
                .distinct()
                .limit(MAX_PROBLEMS)
                .collect(Collectors.toCollection(ArrayList::new));
        if (whyWhole != null || problems.isEmpty()) {
            problems.add(Problem.of(
                    "The operation can't run without its denied fields" + (whyWhole == null ? "" : ": " + whyWhole)));
        }
        return Refusal.of(ErrorCode.FORBIDDEN, problems).exception();
    }
}

package dev.fieldgate.measure;

import dev.fieldgate.error.Refusal;
import dev.fieldgate.operation.Operation;

/**
 * An operation's {@code cost}, by Apollo's formula, and its {@code nodes}, by GitHub's. Both stop at 2^53 - 1.
 */
public record Measures(long cost, long nodes) {
    static final Measures NOTHING = new Measures(0, 0);
    private static final Measures MUTATION = new Measures(10, 0);

    public static Measures of(Operation operation, MeasureSettings settings) {
        Measures fields = new Meter(operation.prepared().schema(), settings).measure(operation.roots(), null);
        return operation.prepared().isMutation() ? fields.plus(MUTATION) : fields;
    }

    /**
     * Applies {@code limits.cost} and {@code limits.nodes}.
     *
     * @throws RefusedException with the measured value and the limit
     */
    public void check(MeasureSettings settings) {
        if (cost > settings.maxCost()) {
            throw Refusal.overLimit("limits.cost", "The operation's cost", cost, settings.maxCost())
                    .exception();
        }
        if (nodes > settings.maxNodes()) {
            throw Refusal.overLimit("limits.nodes", "The number of nodes", nodes, settings.maxNodes())
                    .exception();
        }
    }

    Measures plus(Measures other) {
        return new Measures(Saturating.add(cost, other.cost), Saturating.add(nodes, other.nodes));
    }

    Measures max(Measures other) {
        return new Measures(Math.max(cost, other.cost), Math.max(nodes, other.nodes));
    }
}

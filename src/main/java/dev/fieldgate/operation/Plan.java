package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import graphql.language.Field;
import graphql.language.SelectionSet;
import graphql.schema.GraphQLObjectType;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sites at which an operation's fields can execute, for one outcome of its {@code @skip} and {@code @include}. */
final class Plan {
    private static final int HEAP_PER_SITE = 700;

    /** A step is one selection looked at for one site or type. Types multiply them, so they have a bound of their own. */
    private static final int STEPS_PER_FIELD = 100;

    private static final int MIN_STEPS = 20_000;

    private final List<FieldSite> roots = new ArrayList<>();
    private int sites;
    private long jsonLength;
    private int depth;

    /** @param variables coerced, with a boolean for each that a {@code @skip} or {@code @include} reads */
    Plan(PreparedOperation prepared, ObjectNode variables, OperationSettings limits) {
        new Placing(prepared, variables, limits)
                .place(List.of(prepared.definition().getSelectionSet()), List.of(prepared.rootType()), null);
    }

    List<FieldSite> roots() {
        return roots;
    }

    int depth() {
        return depth;
    }

    long jsonLength() {
        return jsonLength;
    }

    long heapBytes() {
        return jsonLength + (long) HEAP_PER_SITE * sites;
    }

    /** Apart, because a plan is shared between requests and must not keep one's variables. */
    private final class Placing {
        private final PreparedOperation prepared;
        private final ObjectNode variables;
        private final OperationSettings limits;
        private long steps;

        Placing(PreparedOperation prepared, ObjectNode variables, OperationSettings limits) {
            this.prepared = prepared;
            this.variables = variables;
            this.limits = limits;
        }

        void place(List<SelectionSet> selections, List<GraphQLObjectType> types, @Nullable FieldSite parent) {
            FieldCollection collection = new FieldCollection(prepared, variables, types, this::spend);
            selections.forEach(collection::add);
            if (collection.selectsAny()) {
                depth = Math.max(depth, parent == null ? 1 : parent.path().size() + 1);
            }
            for (FieldCollection.Merged merged : collection.merged()) {
                FieldSite site = new FieldSite(
                        prepared.schema(), merged.type(), merged.fields().get(0), parent);
                count(site);
                (parent == null ? roots : parent.children()).add(site);
                placeChildren(site, merged.fields());
            }
        }

        /** An implementation may narrow its interface's return type, and with it the types that its children run on. */
        private void placeChildren(FieldSite site, List<Field> fields) {
            if (!site.isIntrospection() && site.source().getSelectionSet() != null) {
                place(
                        fields.stream()
                                .map(field -> requireNonNull(field.getSelectionSet()))
                                .toList(),
                        prepared.schema().objectTypesOf(site.definition().getType()),
                        site);
            }
        }

        private void count(FieldSite site) {
            jsonLength += site.jsonLength();
            if (++sites > limits.fields()) {
                throw ErrorCode.LIMIT_EXCEEDED.refuse(
                        "The operation resolves to more than " + limits.fields() + " fields (limits.fields)");
            }
            if (jsonLength > limits.inputBytes()) {
                throw InputValues.tooLarge(limits.inputBytes());
            }
        }

        private void spend(int more) {
            steps += more;
            if (steps > Math.max(MIN_STEPS, (long) STEPS_PER_FIELD * limits.fields())) {
                throw ErrorCode.LIMIT_EXCEEDED.refuse(
                        "The operation repeats too many selections on too many types (limits.fields)");
            }
        }
    }
}

package dev.fieldgate.operation;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import graphql.language.VariableDefinition;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A prepared operation with its variables applied: every field that can execute, with its final arguments. */
public final class Operation {
    private static final ObjectNode NO_ARGUMENTS = Json.object();
    private static final int HEAP_PER_VALUE_BYTE = 8;

    private final PreparedOperation prepared;
    private final Plan plan;
    private final ObjectNode variables;
    private final List<ResolvedField> roots = new ArrayList<>();
    private final List<ResolvedField> fields = new ArrayList<>();
    private final long argumentBytes;

    Operation(PreparedOperation prepared, Plan plan, ObjectNode variables, InputValues values) {
        this.prepared = prepared;
        this.plan = plan;
        this.variables = variables;
        values.spend(plan.jsonLength());
        plan.roots().forEach(site -> roots.add(resolve(site, values)));
        this.argumentBytes = values.bytes() - plan.jsonLength();
    }

    /**
     * Resolves without any cache.
     *
     * @throws RefusedException if a variable is wrong, or a limit is passed
     */
    public static Operation of(PreparedOperation prepared, @Nullable ObjectNode sent, OperationSettings limits) {
        ObjectNode variables = declaredOnly(prepared, sent);
        InputValues values = new InputValues(prepared, variables, limits.inputBytes());
        ObjectNode coerced = values.variables();
        conditionsOf(prepared, coerced);
        return new Operation(prepared, new Plan(prepared, coerced, limits), variables, values);
    }

    public static ObjectNode declaredOnly(PreparedOperation prepared, @Nullable ObjectNode sent) {
        ObjectNode declared = Json.object();
        for (VariableDefinition variable : prepared.definition().getVariableDefinitions()) {
            JsonNode value = sent == null ? null : sent.get(variable.getName());
            if (value != null) {
                declared.set(variable.getName(), value);
            }
        }
        return declared;
    }

    /** The outcome of every {@code @skip} and {@code @include} that depends on a variable. */
    static BitSet conditionsOf(PreparedOperation prepared, ObjectNode coerced) {
        BitSet outcomes = new BitSet();
        List<String> names = prepared.conditionVariables();
        for (int index = 0; index < names.size(); index++) {
            JsonNode value = coerced.path(names.get(index));
            if (!value.isBoolean()) {
                throw ErrorCode.BAD_USER_INPUT.refuse("Variable $" + Text.shorten(names.get(index), 100)
                        + " decides a @skip or @include, so it can't be null");
            }
            outcomes.set(index, value.booleanValue());
        }
        return outcomes;
    }

    public PreparedOperation prepared() {
        return prepared;
    }

    /** The variables that the operation declares, as the caller sent them. Nobody may change them. */
    public ObjectNode variables() {
        return variables;
    }

    public List<ResolvedField> roots() {
        return roots;
    }

    /** Every field, each before its children. */
    public List<ResolvedField> fields() {
        return fields;
    }

    public int depth() {
        return plan.depth();
    }

    public boolean hasIntrospection() {
        for (ResolvedField field : fields) {
            if (field.site().isIntrospection()) {
                return true;
            }
        }
        return false;
    }

    /** About the length of {@code input.fields}. */
    public long jsonLength() {
        return plan.jsonLength() + argumentBytes;
    }

    /** Counts the plan and the document too, which stay alive as long as this does. */
    public long heapBytes() {
        return prepared.heapBytes() + plan.heapBytes() + jsonLength() + HEAP_PER_VALUE_BYTE * argumentBytes;
    }

    private ResolvedField resolve(FieldSite site, InputValues values) {
        ResolvedField field = new ResolvedField(site, NO_ARGUMENTS, List.of());
        if (!site.definition().getArguments().isEmpty()) {
            InputValues.Coerced args = values.argumentsOf(site);
            args.supplied().forEach(coordinate -> values.spend(coordinate.length()));
            field = new ResolvedField(site, (ObjectNode) args.value(), List.copyOf(args.supplied()));
        }
        fields.add(field);
        for (FieldSite child : site.children()) {
            field.children().add(resolve(child, values));
        }
        return field;
    }
}

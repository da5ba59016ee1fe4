package dev.fieldgate.measure;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.operation.ResolvedField;
import graphql.schema.GraphQLArgument;
import graphql.schema.GraphQLScalarType;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How many items a field was asked for.
 *
 * @param sizedFields the lists below that it sizes, where the field is no list itself; empty means any
 */
record PageSize(long items, Set<String> sizedFields) {
    /** Arguments of these types share a name with a page size by chance, as {@code last: String} does. */
    private static final Set<String> NOT_COUNTS = Set.of("String", "ID", "Boolean");

    /** Null where neither an argument nor the schema gives a size. */
    static @Nullable PageSize of(ResolvedField field, @Nullable ListSize declared, MeasureSettings settings) {
        if (declared == null) {
            long items = field.args().isEmpty() ? -1 : largest(conventional(field, settings), 0, settings);
            return items < 0 ? null : new PageSize(items, Set.of());
        }
        List<JsonNode> given = new ArrayList<>(2);
        for (JsonPointer argument : declared.slicing()) {
            given.add(at(field.args(), argument));
        }
        long sliced = largest(given, declared.assumed(), settings);
        long items = sliced < 0 ? declared.assumed() : sliced;
        return items < 0 ? null : new PageSize(items, declared.sizedFields());
    }

    boolean sizes(ResolvedField below) {
        return sizedFields.isEmpty()
                || sizedFields.contains(below.site().definition().getName());
    }

    /** A null on the way counts as a null size: it sets the defaults below it aside. */
    private static JsonNode at(JsonNode value, JsonPointer path) {
        return value.isNull() || path.matches() ? value : at(value.path(path.getMatchingProperty()), path.tail());
    }

    private static List<JsonNode> conventional(ResolvedField field, MeasureSettings settings) {
        List<JsonNode> given = new ArrayList<>(0);
        for (String name : settings.pageArguments()) {
            JsonNode value = field.args().get(name);
            if (value != null
                    && isCount(requireNonNull(field.site().definition().getArgument(name)))) {
                given.add(value);
            }
        }
        return given;
    }

    private static boolean isCount(GraphQLArgument argument) {
        return GraphQLTypeUtil.unwrapNonNull(argument.getType()) instanceof GraphQLScalarType scalar
                && !NOT_COUNTS.contains(scalar.getName());
    }

    /** -1 where none is given. A null counts only alone: Relay sends {@code last: null} beside every {@code first}. */
    private static long largest(List<JsonNode> given, long assumed, MeasureSettings settings) {
        long unbounded = Math.max(assumed, Math.max(settings.listSize(), settings.unboundedListSize()));
        long largest = -1;
        boolean anyNull = false;
        for (JsonNode value : given) {
            anyNull |= value.isNull();
            if (!value.isNull() && !value.isMissingNode()) {
                long items = value.isArray() ? value.size() : Saturating.countOf(value);
                largest = Math.max(largest, items < 0 ? unbounded : Math.max(1, items));
            }
        }
        return largest < 0 && anyNull ? unbounded : largest;
    }
}

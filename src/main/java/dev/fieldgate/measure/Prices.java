package dev.fieldgate.measure;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.fieldgate.operation.FieldSite;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.schema.AppliedDirective;
import dev.fieldgate.schema.AppliedDirectives;
import dev.fieldgate.schema.Schema;
import graphql.schema.GraphQLArgument;
import graphql.schema.GraphQLCompositeType;
import graphql.schema.GraphQLInputObjectField;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLInputValueDefinition;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLOutputType;
import graphql.schema.GraphQLTypeUtil;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One schema's {@code @cost} and {@code @listSize}, read once for each field that is used. */
final class Prices {
    private static final Cache<Schema, Prices> BY_SCHEMA =
            Caffeine.newBuilder().executor(Runnable::run).weakKeys().build();
    private static final long UNSET = -1;

    /** @param weight of one value that the field returns */
    record FieldPrice(
            long weight,
            boolean list,
            boolean composite,
            @Nullable ListSize listSize) {}

    private final @Nullable AppliedDirectives directives;
    private final Map<String, FieldPrice> fields = new ConcurrentHashMap<>();
    private final Map<GraphQLInputValueDefinition, Long> inputs = new ConcurrentHashMap<>();

    private Prices(@Nullable AppliedDirectives directives) {
        this.directives = directives;
    }

    static Prices of(Schema schema) {
        return requireNonNull(BY_SCHEMA.get(schema, key -> new Prices(key.directives())));
    }

    FieldPrice priceOf(FieldSite site, Schema schema) {
        FieldPrice known = fields.get(site.coordinate());
        return known != null ? known : fields.computeIfAbsent(site.coordinate(), key -> read(site, schema));
    }

    long argumentCost(ResolvedField field) {
        if (field.args().isEmpty()) {
            return 0;
        }
        long cost = 0;
        for (GraphQLArgument argument : field.site().definition().getArguments()) {
            long weight = weightOf(argument, () -> field.site().coordinate() + "(" + argument.getName() + ":)");
            cost = Saturating.add(cost, valueCost(field.args().path(argument.getName()), argument, weight));
        }
        return cost;
    }

    private long valueCost(JsonNode value, GraphQLInputValueDefinition input, long weight) {
        if (value.isNull() || value.isMissingNode()) {
            return 0;
        }
        GraphQLInputObjectType object =
                GraphQLTypeUtil.unwrapAll(input.getType()) instanceof GraphQLInputObjectType type ? type : null;
        if (value.isObject() && object != null) {
            return Saturating.add(weight == UNSET ? 1 : weight, membersCost(value, object));
        }
        long cost = Math.max(0, weight);
        if (value.isArray() && (object != null || weight > 0)) {
            for (JsonNode item : value) {
                cost = Saturating.add(cost, valueCost(item, input, weight));
            }
        }
        return cost;
    }

    private long membersCost(JsonNode value, GraphQLInputObjectType type) {
        long cost = 0;
        for (Map.Entry<String, JsonNode> member : value.properties()) {
            GraphQLInputObjectField field = requireNonNull(type.getField(member.getKey()));
            long weight = weightOf(field, () -> type.getName() + "." + field.getName());
            cost = Saturating.add(cost, valueCost(member.getValue(), field, weight));
        }
        return cost;
    }

    private long weightOf(GraphQLInputValueDefinition input, Supplier<String> coordinate) {
        Long known = inputs.get(input);
        if (known == null) {
            known = weightOn(
                    coordinate.get(),
                    weightOn(GraphQLTypeUtil.unwrapAll(input.getType()).getName(), UNSET));
            inputs.put(input, known);
        }
        return known;
    }

    private FieldPrice read(FieldSite site, Schema schema) {
        GraphQLOutputType type = site.definition().getType();
        boolean composite = GraphQLTypeUtil.unwrapAll(type) instanceof GraphQLCompositeType;
        // An abstract type weighs as much as its heaviest member, or it would be a cheap way to that member.
        long heaviest = schema.objectTypesOf(type).stream()
                .mapToLong(member -> weightOn(member.getName(), 1))
                .max()
                .orElse(composite ? 1 : 0);
        AppliedDirective cost = onField(site, "cost");
        AppliedDirective listSize = onField(site, "listSize");
        return new FieldPrice(
                weightIn(cost, Math.max(heaviest, weightOn(site.returns(), 0))),
                GraphQLTypeUtil.unwrapNonNull(type) instanceof GraphQLList,
                composite,
                listSize == null ? null : ListSize.of(listSize.args()));
    }

    /** The field's own directive, else the one on an interface's same field. */
    private static @Nullable AppliedDirective onField(FieldSite site, String name) {
        List<AppliedDirective> around = Objects.requireNonNullElse(site.directives(), List.of());
        return around.stream()
                .filter(directive ->
                        directive.name().equals(name) && directive.on().contains("."))
                .findFirst()
                .orElse(null);
    }

    private long weightOn(String coordinate, long otherwise) {
        List<AppliedDirective> applied = directives == null ? List.of() : directives.on(coordinate);
        return weightIn(
                applied.stream()
                        .filter(it -> it.name().equals("cost"))
                        .findFirst()
                        .orElse(null),
                otherwise);
    }

    private static long weightIn(@Nullable AppliedDirective cost, long otherwise) {
        long weight = cost == null ? UNSET : Saturating.countOf(cost.args().path("weight"));
        return weight < 0 ? otherwise : weight;
    }
}

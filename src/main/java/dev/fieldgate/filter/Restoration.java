package dev.fieldgate.filter;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.schema.Schema;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLNonNull;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Turns one reply to the pruned operation into what a server whose denied resolvers throw would have sent. */
final class Restoration {
    /** Past this many errors, each denied field is still reported once. */
    private static final int MAX_ERRORS = 100;

    private final Schema schema;
    private final Cuts cuts;
    private final IdentityHashMap<List<ResolvedField>, Map<String, ResolvedField>> touched = new IdentityHashMap<>();
    private final Set<Denial> reported = new HashSet<>();
    private final ArrayNode path = Json.array();
    private final ArrayNode errors = Json.array();

    Restoration(Schema schema, Cuts cuts) {
        this.schema = schema;
        this.cuts = cuts;
    }

    ObjectNode restore(ObjectNode response, List<ResolvedField> roots) {
        if (!(response.get("data") instanceof ObjectNode data)) {
            return response;
        }
        ObjectNode restored = Json.object().setAll(response);
        restored.set("data", object(data, roots.get(0).site().type().getName(), roots, true));
        if (!errors.isEmpty()) {
            ArrayNode all = restored.putArray("errors");
            if (response.get("errors") instanceof ArrayNode upstreams) {
                all.addAll(upstreams);
            }
            all.addAll(errors);
        }
        return restored;
    }

    /** @param certain no abstract type lies above, so every one of the fields was due on this object */
    private JsonNode object(ObjectNode given, String type, List<ResolvedField> fields, boolean certain) {
        Map<String, ResolvedField> slots = touched.computeIfAbsent(
                fields,
                all -> all.stream()
                        .filter(cuts::touches)
                        .collect(Collectors.toMap(
                                Cuts::slotOf, it -> it, (first, second) -> first, LinkedHashMap::new)));
        ObjectNode restored = renamed(given);
        if (certain) {
            slots.values().stream().filter(cuts::isDenied).forEach(field -> restored.putNull(Cuts.keyOf(field)));
        }
        boolean voided = false;
        for (Map.Entry<String, JsonNode> member : restored.properties()) {
            ResolvedField field = slots.get(Cuts.slot(type, member.getKey()));
            if (field != null) {
                member.setValue(member(member.getValue(), field, certain));
                voided |=
                        member.getValue().isNull() && field.site().definition().getType() instanceof GraphQLNonNull;
            }
        }
        return voided ? NullNode.getInstance() : restored;
    }

    private JsonNode member(JsonNode given, ResolvedField field, boolean certain) {
        path.add(Cuts.keyOf(field));
        Denial denial = cuts.denialOf(field);
        if (denial != null && (reported.add(denial) || errors.size() < MAX_ERRORS)) {
            errors.add(denial.toProblem().toJson(ErrorCode.FORBIDDEN).set("path", path.deepCopy()));
        }
        JsonNode value = denial != null
                ? NullNode.getInstance()
                : value(given, field.site().definition().getType(), field, certain);
        path.remove(path.size() - 1);
        return value;
    }

    private JsonNode value(JsonNode given, GraphQLType declared, ResolvedField field, boolean certain) {
        GraphQLType type = GraphQLTypeUtil.unwrapNonNull(declared);
        if (given.isArray() && type instanceof GraphQLList list) {
            return list(given, list.getWrappedType(), field, certain);
        }
        if (!(given instanceof ObjectNode members)) {
            return given;
        }
        if (type instanceof GraphQLObjectType only) {
            return object(members, only.getName(), field.children(), certain);
        }
        GraphQLType actual = schema.graph().getType(given.path(cuts.typeKey()).asText());
        return actual instanceof GraphQLObjectType known
                        && schema.objectTypesOf(type).contains(known)
                ? object(members, known.getName(), field.children(), false)
                : unmarked(given);
    }

    private JsonNode list(JsonNode given, GraphQLType itemType, ResolvedField field, boolean certain) {
        ArrayNode items = Json.array();
        boolean voided = false;
        for (JsonNode item : given) {
            path.add(items.size());
            JsonNode restored = value(item, itemType, field, certain);
            path.remove(path.size() - 1);
            items.add(restored);
            voided |= restored.isNull() && itemType instanceof GraphQLNonNull;
        }
        return voided ? NullNode.getInstance() : items;
    }

    /** A copy with null for each stand-in, under the caller's key. */
    private ObjectNode renamed(ObjectNode given) {
        ObjectNode copy = Json.object();
        for (Map.Entry<String, JsonNode> member : given.properties()) {
            String key = cuts.callersKey(member.getKey());
            if (!member.getKey().equals(cuts.typeKey())) {
                copy.set(key, key.equals(member.getKey()) ? member.getValue() : NullNode.getInstance());
            }
        }
        return copy;
    }

    /** For an object of a type that the upstream has and our schema lacks. */
    private JsonNode unmarked(JsonNode given) {
        if (given instanceof ObjectNode members) {
            ObjectNode copy = renamed(members);
            copy.properties().forEach(member -> member.setValue(unmarked(member.getValue())));
            return copy;
        }
        return given.isArray()
                ? Json.array().addAll(given.valueStream().map(this::unmarked).toList())
                : given;
    }
}

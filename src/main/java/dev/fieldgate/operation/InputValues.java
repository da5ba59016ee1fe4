package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.POJONode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import dev.fieldgate.json.Unambiguous;
import dev.fieldgate.schema.Literals;
import dev.fieldgate.schema.Schema;
import graphql.language.ListType;
import graphql.language.NonNullType;
import graphql.language.Type;
import graphql.language.TypeName;
import graphql.language.Value;
import graphql.language.VariableDefinition;
import graphql.schema.GraphQLArgument;
import graphql.schema.GraphQLEnumType;
import graphql.schema.GraphQLInputObjectField;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLList;
import graphql.schema.GraphQLNamedType;
import graphql.schema.GraphQLNonNull;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Works out one request's final argument values by the specification's coercion rules. graphql-java's own values
 * won't do: they take an interface field's defaults from one implementation, and forget what the caller supplied.
 */
final class InputValues {
    private static final int BYTES_PER_VALUE = 8;

    /** A coerced value, its size, and the input-object fields that the caller supplied inside it. */
    record Coerced(JsonNode value, long bytes, SortedSet<String> supplied) {}

    private enum Origin {
        VARIABLE,
        LITERAL,
        SCHEMA_DEFAULT
    }

    private final Map<String, Coerced> variables = new LinkedHashMap<>();
    private final Deque<String> trail = new ArrayDeque<>();
    private final Schema schema;
    private final long maxBytes;
    private SortedSet<String> supplied = new TreeSet<>();
    private long bytes;

    /** @throws RefusedException naming the first variable that is missing or of the wrong type */
    InputValues(PreparedOperation prepared, ObjectNode sent, long maxBytes) {
        this.schema = prepared.schema();
        this.maxBytes = maxBytes;
        for (VariableDefinition variable : prepared.definition().getVariableDefinitions()) {
            GraphQLType type = typeOf(variable.getType(), schema.graph());
            JsonNode value = sent.path(variable.getName());
            Value<?> fallback = variable.getDefaultValue();
            Coerced coerced = measured(
                    "Variable $" + variable.getName(),
                    () -> value.isMissingNode() && fallback != null
                            ? coerce(literal(fallback), type, Origin.LITERAL)
                            : coerce(value, type, Origin.VARIABLE));
            if (!coerced.value().isMissingNode()) {
                variables.put(variable.getName(), coerced);
            }
        }
        // From here on, a variable counts each time it is used.
        bytes = 0;
    }

    static RefusedException tooLarge(long maxBytes) {
        return ErrorCode.LIMIT_EXCEEDED.refuse(
                "The resolved fields and their arguments take more than " + maxBytes + " bytes (limits.input)");
    }

    ObjectNode variables() {
        ObjectNode values = Json.object();
        variables.forEach((name, coerced) -> values.set(name, coerced.value()));
        return values;
    }

    long bytes() {
        return bytes;
    }

    void spend(long more) {
        bytes += more;
        if (bytes > maxBytes) {
            throw tooLarge(maxBytes);
        }
    }

    Coerced argumentsOf(FieldSite site) {
        ObjectNode written = Json.object();
        site.source().getArguments().forEach(argument -> written.set(argument.getName(), literal(argument.getValue())));
        return measured("Argument " + site.coordinate(), () -> {
            ObjectNode args = Json.object();
            for (GraphQLArgument argument : site.definition().getArguments()) {
                String name = argument.getName();
                Value<?> fallback = schema.defaultOf(site.type(), site.definition(), argument);
                member(args, name, written.path(name), argument.getType(), fallback, Origin.LITERAL);
            }
            return args;
        });
    }

    private Coerced measured(String subject, Supplier<JsonNode> coercion) {
        long before = bytes;
        supplied = new TreeSet<>();
        trail.clear();
        trail.add(subject);
        return new Coerced(coercion.get(), bytes - before, supplied);
    }

    /** A variable inside a literal is held as a POJO node until {@link #coerce} reaches it. */
    private JsonNode literal(Value<?> literal) {
        JsonNode json = Literals.toJson(literal, name -> {
            Coerced variable = variables.get(name);
            return variable == null ? MissingNode.getInstance() : new POJONode(variable);
        });
        String flaw = Unambiguous.flawIn(json);
        if (flaw != null) {
            throw ErrorCode.BAD_USER_INPUT.refuse("An argument can't be used: " + flaw);
        }
        return json;
    }

    private void member(
            ObjectNode into,
            String name,
            JsonNode given,
            GraphQLType type,
            @Nullable Value<?> fallback,
            Origin origin) {
        trail.add("." + name);
        if (trail.size() > 2 * Unambiguous.MAX_DEPTH) {
            throw invalid("is nested too deeply");
        }
        JsonNode value = given.isMissingNode() && fallback != null
                ? coerce(Literals.toJson(fallback), type, Origin.SCHEMA_DEFAULT)
                : coerce(given, type, origin);
        if (!value.isMissingNode()) {
            spend(name.length());
            into.set(name, value);
        }
        trail.removeLast();
    }

    private JsonNode coerce(JsonNode given, GraphQLType type, Origin origin) {
        JsonNode value = given.isPojo() ? use(given) : given;
        boolean absent = value.isNull() || value.isMissingNode();
        if (absent && type instanceof GraphQLNonNull) {
            throw invalid((value.isNull() ? "can't be null" : "is missing") + ": its type is "
                    + GraphQLTypeUtil.simplePrint(type));
        }
        if (absent || given.isPojo()) {
            return value;
        }
        spend(BYTES_PER_VALUE);
        GraphQLType nullable = GraphQLTypeUtil.unwrapNonNull(type);
        if (nullable instanceof GraphQLList list) {
            return coerceList(value, list.getWrappedType(), origin);
        }
        return nullable instanceof GraphQLInputObjectType object
                ? coerceObject(value, object, origin)
                : coerceLeaf(value, (GraphQLNamedType) nullable, origin);
    }

    private JsonNode use(JsonNode reference) {
        Coerced variable = (Coerced) ((POJONode) reference).getPojo();
        spend(variable.bytes());
        supplied.addAll(variable.supplied());
        return variable.value();
    }

    private JsonNode coerceList(JsonNode value, GraphQLType itemType, Origin origin) {
        ArrayNode items = Json.array();
        for (JsonNode item : value.isArray() ? value : List.of(value)) {
            trail.add("[" + items.size() + "]");
            spend(BYTES_PER_VALUE);
            items.add(coerce(item, itemType, origin));
            trail.removeLast();
        }
        return items;
    }

    private JsonNode coerceObject(JsonNode value, GraphQLInputObjectType type, Origin origin) {
        if (!value.isObject()) {
            throw invalid("must be an object of type " + type.getName());
        }
        value.fieldNames().forEachRemaining(name -> {
            if (type.getField(name) == null) {
                throw invalid("has a field " + Text.quote(name) + " that " + type.getName() + " does not define");
            }
            if (origin != Origin.SCHEMA_DEFAULT) {
                supplied.add(type.getName() + "." + name);
            }
        });
        ObjectNode object = Json.object();
        for (GraphQLInputObjectField field : type.getFields()) {
            String name = field.getName();
            spend(1);
            Value<?> fallback = (Value<?>) field.getInputFieldDefaultValue().getValue();
            member(object, name, value.path(name), field.getType(), fallback, origin);
        }
        if (type.isOneOf() && (object.size() != 1 || object.elements().next().isNull())) {
            throw invalid("must have exactly one field, and that not null: " + type.getName() + " is @oneOf");
        }
        return object;
    }

    private JsonNode coerceLeaf(JsonNode value, GraphQLNamedType type, Origin origin) {
        JsonNode leaf = type instanceof GraphQLEnumType choices
                ? (value.isTextual() && choices.getValue(value.textValue()) != null ? value : null)
                : Scalars.coerce(value, type.getName(), origin != Origin.VARIABLE);
        if (leaf == null) {
            throw invalid("must be " + Scalars.expectation(type.getName()));
        }
        return opaque(leaf);
    }

    /** Counts a leaf's size, and fills in the variables inside a custom scalar's literal. */
    private JsonNode opaque(JsonNode value) {
        if (value.isPojo()) {
            return use(value);
        }
        spend(value.isContainerNode() ? BYTES_PER_VALUE : value.asText().length() + 1);
        if (value instanceof ObjectNode members) {
            ObjectNode object = Json.object();
            members.properties().forEach(member -> {
                spend(member.getKey().length());
                object.set(member.getKey(), opaque(member.getValue()));
            });
            return object;
        }
        if (value.isArray()) {
            ArrayNode items = Json.array();
            value.forEach(item -> items.add(opaque(item)));
            return items;
        }
        return value;
    }

    private RefusedException invalid(String flaw) {
        return ErrorCode.BAD_USER_INPUT.refuse(Text.shorten(String.join("", trail), 300) + " " + flaw);
    }

    static GraphQLType typeOf(Type<?> type, GraphQLSchema schema) {
        if (type instanceof NonNullType required) {
            return GraphQLNonNull.nonNull(typeOf(required.getType(), schema));
        }
        return type instanceof ListType list
                ? GraphQLList.list(typeOf(list.getType(), schema))
                : requireNonNull(schema.getType(((TypeName) type).getName()));
    }
}

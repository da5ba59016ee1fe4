package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import graphql.language.Argument;
import graphql.language.ArrayValue;
import graphql.language.BooleanValue;
import graphql.language.Definition;
import graphql.language.DirectivesContainer;
import graphql.language.Document;
import graphql.language.EnumValue;
import graphql.language.Field;
import graphql.language.FloatValue;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.IntValue;
import graphql.language.ListType;
import graphql.language.NonNullType;
import graphql.language.ObjectValue;
import graphql.language.OperationDefinition;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import graphql.language.StringValue;
import graphql.language.Type;
import graphql.language.TypeName;
import graphql.language.Value;
import graphql.language.VariableDefinition;
import graphql.language.VariableReference;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes a document in the shape that OPA's {@code graphql.parse_query} gives, comments aside. */
final class OpaAst {

    private enum Kind {
        VARIABLE(0),
        INT(1),
        FLOAT(2),
        STRING(3),
        BLOCK_STRING(4),
        BOOLEAN(5),
        NULL(6),
        ENUM(7),
        LIST(8),
        OBJECT(9);

        private final int number;

        Kind(int number) {
            this.number = number;
        }
    }

    /** The spelling of numbers and strings, which the tree has lost. The walk below meets them in the same order. */
    private final Deque<String> spellings = new ArrayDeque<>();

    private OpaAst() {}

    /** @param source a document that has parsed and validated */
    static byte[] of(String source) {
        OpaAst writer = new OpaAst();
        Document document = DocumentParser.parse(source, Integer.MAX_VALUE, token -> writer.note(token.getText()));
        ObjectNode ast = Json.object();
        for (Definition<?> definition : document.getDefinitions()) {
            if (definition instanceof OperationDefinition operation) {
                ast.withArrayProperty("Operations").add(writer.operation(operation));
            } else if (definition instanceof FragmentDefinition fragment) {
                ast.withArrayProperty("Fragments").add(writer.fragment(fragment));
            }
        }
        return Json.bytes(ast);
    }

    private void note(String token) {
        char first = token.isEmpty() ? ' ' : token.charAt(0);
        if (first == '"' || first == '-' || (first >= '0' && first <= '9')) {
            spellings.add(token);
        }
    }

    private ObjectNode operation(OperationDefinition operation) {
        ObjectNode json = Json.object()
                .put("Description", "")
                .put("Operation", operation.getOperation().name().toLowerCase(Locale.ROOT))
                .put("Name", Objects.requireNonNullElse(operation.getName(), ""));
        putAll(json, "VariableDefinitions", operation.getVariableDefinitions(), this::variable);
        return withSelections(withDirectives(json, operation), operation.getSelectionSet());
    }

    private ObjectNode fragment(FragmentDefinition fragment) {
        ObjectNode json = Json.object()
                .put("Description", "")
                .put("Name", fragment.getName())
                .put("TypeCondition", fragment.getTypeCondition().getName());
        return withSelections(withDirectives(json, fragment), fragment.getSelectionSet());
    }

    private ObjectNode variable(VariableDefinition variable) {
        ObjectNode json = Json.object()
                .put("Description", "")
                .put("Variable", variable.getName())
                .put("Used", false);
        json.set("Type", type(variable.getType()));
        if (variable.getDefaultValue() != null) {
            json.set("DefaultValue", value(variable.getDefaultValue()));
        }
        return withDirectives(json, variable);
    }

    private static ObjectNode type(Type<?> type) {
        if (type instanceof NonNullType required) {
            return type(required.getType()).put("NonNull", true);
        }
        ObjectNode json = Json.object().put("NonNull", false);
        return type instanceof ListType list
                ? json.put("NamedType", "").set("Elem", type(list.getType()))
                : json.put("NamedType", ((TypeName) type).getName());
    }

    private ObjectNode selection(Selection<?> selection) {
        if (selection instanceof Field field) {
            ObjectNode json = Json.object().put("Alias", field.getResultKey()).put("Name", field.getName());
            putAll(json, "Arguments", field.getArguments(), this::argument);
            return withSelections(withDirectives(json, field), field.getSelectionSet());
        }
        if (selection instanceof FragmentSpread spread) {
            return withDirectives(Json.object().put("Name", spread.getName()), spread);
        }
        InlineFragment inline = (InlineFragment) selection;
        TypeName condition = inline.getTypeCondition();
        ObjectNode json = Json.object().put("TypeCondition", condition == null ? "" : condition.getName());
        return withSelections(withDirectives(json, inline), inline.getSelectionSet());
    }

    private ObjectNode withSelections(ObjectNode json, @Nullable SelectionSet set) {
        return set == null ? json : putAll(json, "SelectionSet", set.getSelections(), this::selection);
    }

    private ObjectNode withDirectives(ObjectNode json, DirectivesContainer<?> node) {
        return putAll(json, "Directives", node.getDirectives(), directive -> {
            ObjectNode applied = Json.object().put("Name", directive.getName()).put("Location", "");
            return putAll(applied, "Arguments", directive.getArguments(), this::argument);
        });
    }

    private ObjectNode argument(Argument argument) {
        return named(argument.getName(), argument.getValue());
    }

    private ObjectNode named(String name, Value<?> value) {
        return Json.object().put("Name", name).set("Value", value(value));
    }

    private ObjectNode value(Value<?> value) {
        if (value instanceof ArrayValue list) {
            return putAll(value(Kind.LIST, ""), "Children", list.getValues(), item -> named("", item));
        }
        if (value instanceof ObjectValue object) {
            return putAll(
                    value(Kind.OBJECT, ""),
                    "Children",
                    object.getObjectFields(),
                    member -> named(member.getName(), member.getValue()));
        }
        if (value instanceof StringValue text) {
            String token = spellings.remove();
            return token.startsWith(BlockStrings.QUOTES)
                    ? value(Kind.BLOCK_STRING, BlockStrings.opaValueOf(token))
                    : value(Kind.STRING, requireNonNull(text.getValue()));
        }
        if (value instanceof IntValue || value instanceof FloatValue) {
            return value(value instanceof IntValue ? Kind.INT : Kind.FLOAT, spellings.remove());
        }
        if (value instanceof VariableReference variable) {
            return value(Kind.VARIABLE, variable.getName());
        }
        if (value instanceof BooleanValue flag) {
            return value(Kind.BOOLEAN, String.valueOf(flag.isValue()));
        }
        return value instanceof EnumValue choice ? value(Kind.ENUM, choice.getName()) : value(Kind.NULL, "null");
    }

    private static ObjectNode value(Kind kind, String raw) {
        return Json.object().put("Kind", kind.number).put("Raw", raw).put("ExpectedTypeHasDefault", false);
    }

    /** OPA leaves an empty list out. */
    private static <T> ObjectNode putAll(ObjectNode json, String key, List<T> items, Function<T, JsonNode> write) {
        items.forEach(item -> json.withArrayProperty(key).add(write.apply(item)));
        return json;
    }
}

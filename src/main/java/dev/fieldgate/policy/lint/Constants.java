package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.databind.JsonNode;
import graphql.schema.GraphQLEnumType;
import graphql.schema.GraphQLEnumValueDefinition;
import graphql.schema.GraphQLNamedType;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What is wrong with comparing a value of the policy's input with a constant. Rego never converts between types. */
final class Constants {
    private static final List<String> OPERATION_TYPES = List.of("query", "mutation", "subscription");
    private static final Map<String, String> REGO_TYPES =
            Map.of("ID", "string", "String", "string", "Int", "number", "Float", "number", "Boolean", "boolean");

    private Constants() {}

    /** @param type a scalar or an enum */
    static @Nullable String flawOfArgument(GraphQLNamedType type, JsonNode constant) {
        String wanted = type instanceof GraphQLEnumType ? "string" : REGO_TYPES.get(type.getName());
        String given = constant.path("type").asText();
        if (wanted == null || !REGO_TYPES.containsValue(given)) {
            return null;
        }
        if (!wanted.equals(given)) {
            return "a value of type " + type.getName() + " is a " + wanted + " here, and is compared with the " + given
                    + " " + constant.path("value");
        }
        return type instanceof GraphQLEnumType choices
                ? flawOfChoice(
                        type.getName(),
                        choices.getValues().stream()
                                .map(GraphQLEnumValueDefinition::getName)
                                .toList(),
                        constant)
                : null;
    }

    static @Nullable String flawOfOperationType(JsonNode constant) {
        return flawOfChoice("input.operation.type", OPERATION_TYPES, constant);
    }

    private static @Nullable String flawOfChoice(String owner, List<String> choices, JsonNode constant) {
        String text = Syntax.text(constant);
        if (choices.contains(text)) {
            return null;
        }
        String meant = choices.stream().filter(text::equalsIgnoreCase).findAny().orElse(text);
        return owner + " has no value " + text + SchemaNames.hint(meant, choices, "");
    }
}

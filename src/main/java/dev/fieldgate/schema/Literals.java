package dev.fieldgate.schema;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BigIntegerNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.json.Json;
import graphql.language.ArrayValue;
import graphql.language.BooleanValue;
import graphql.language.EnumValue;
import graphql.language.FloatValue;
import graphql.language.IntValue;
import graphql.language.ObjectField;
import graphql.language.ObjectValue;
import graphql.language.StringValue;
import graphql.language.Value;
import graphql.language.VariableReference;
import java.util.function.Function;

/** GraphQL literals as JSON, with no regard to types: an enum is a string, and numbers keep their digits. */
public final class Literals {
    private Literals() {}

    public static JsonNode toJson(Value<?> literal) {
        return toJson(literal, name -> MissingNode.getInstance());
    }

    /** @param variables gives the missing node for a variable without a value, which leaves its member out */
    public static JsonNode toJson(Value<?> literal, Function<String, JsonNode> variables) {
        if (literal instanceof VariableReference variable) {
            return variables.apply(variable.getName());
        }
        if (literal instanceof ArrayValue list) {
            ArrayNode array = Json.array();
            for (Value<?> item : list.getValues()) {
                JsonNode value = toJson(item, variables);
                array.add(value.isMissingNode() ? NullNode.getInstance() : value);
            }
            return array;
        }
        if (literal instanceof ObjectValue members) {
            ObjectNode object = Json.object();
            for (ObjectField member : members.getObjectFields()) {
                JsonNode value = toJson(member.getValue(), variables);
                if (!value.isMissingNode()) {
                    object.set(member.getName(), value);
                }
            }
            return object;
        }
        return leaf(literal);
    }

    private static JsonNode leaf(Value<?> literal) {
        if (literal instanceof StringValue text) {
            return TextNode.valueOf(text.getValue());
        }
        if (literal instanceof IntValue whole) {
            return BigIntegerNode.valueOf(whole.getValue());
        }
        if (literal instanceof FloatValue decimal) {
            return DecimalNode.valueOf(decimal.getValue());
        }
        if (literal instanceof BooleanValue flag) {
            return BooleanNode.valueOf(flag.isValue());
        }
        return literal instanceof EnumValue choice ? TextNode.valueOf(choice.getName()) : NullNode.getInstance();
    }
}

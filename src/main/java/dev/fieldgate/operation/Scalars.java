package dev.fieldgate.operation;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DoubleNode;
import com.fasterxml.jackson.databind.node.IntNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.TextNode;
import org.jspecify.annotations.Nullable;

/** The final value of a leaf, exactly as a conforming upstream will read it. */
final class Scalars {
    /** Beyond this a JavaScript upstream rounds a JSON number, and would look up another id than the policy saw. */
    private static final int SAFE_INTEGER_BITS = 53;

    private static final double WHOLE_DOUBLES = 1e15;

    private Scalars() {}

    /** Null where the value is not of the type. A custom scalar takes anything. */
    static @Nullable JsonNode coerce(JsonNode value, String type, boolean literal) {
        return switch (type) {
            case "String" -> value.isTextual() ? value : null;
            case "Boolean" -> value.isBoolean() ? value : null;
            case "Int" -> toInt(value);
            case "Float" -> value.isNumber() ? toFloat(value.doubleValue()) : null;
            case "ID" -> toId(value, literal);
            default -> value;
        };
    }

    static String expectation(String type) {
        return type.equals("ID") ? "an ID: a string, or a whole number below 2^53" : "a value of type " + type;
    }

    private static @Nullable JsonNode toInt(JsonNode value) {
        boolean fits = value.isNumber() && value.canConvertToInt() && value.canConvertToExactIntegral();
        return fits ? IntNode.valueOf(value.intValue()) : null;
    }

    /** A whole number is written without a fraction: 10 and 10.0 are one input, and one cache key. */
    private static @Nullable JsonNode toFloat(double value) {
        if (!Double.isFinite(value)) {
            return null;
        }
        boolean whole = value == Math.rint(value) && Math.abs(value) < WHOLE_DOUBLES;
        return whole ? LongNode.valueOf((long) value) : DoubleNode.valueOf(value);
    }

    private static @Nullable JsonNode toId(JsonNode value, boolean literal) {
        if (value.isTextual()) {
            return value;
        }
        boolean exact =
                value.isIntegralNumber() && (literal || value.bigIntegerValue().bitLength() <= SAFE_INTEGER_BITS);
        return exact ? TextNode.valueOf(value.asText()) : null;
    }
}

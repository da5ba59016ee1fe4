package dev.fieldgate.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Refuses the JSON values that OPA and an upstream would read differently, or would choke on. */
public final class Unambiguous {
    public static final int MAX_DEPTH = 100;
    private static final int MAX_EXPONENT = 1000;

    private Unambiguous() {}

    /** What is wrong with the value, or null. */
    public static @Nullable String flawIn(JsonNode value) {
        return flawIn(value, 1);
    }

    private static @Nullable String flawIn(JsonNode value, int depth) {
        if (value.isTextual()) {
            return flawIn(value.textValue());
        }
        if (value.isBigDecimal() && Math.abs((long) value.decimalValue().scale()) > MAX_EXPONENT) {
            return "a number's exponent is beyond " + MAX_EXPONENT;
        }
        if (depth > MAX_DEPTH) {
            return "values are nested more than " + MAX_DEPTH + " deep";
        }
        String flaw = null;
        for (Iterator<String> keys = value.fieldNames(); flaw == null && keys.hasNext(); ) {
            flaw = flawIn(keys.next());
        }
        for (Iterator<JsonNode> members = value.elements(); flaw == null && members.hasNext(); ) {
            flaw = flawIn(members.next(), depth + 1);
        }
        return flaw;
    }

    private static @Nullable String flawIn(String text) {
        for (int at = 0; at < text.length(); at++) {
            char unit = text.charAt(at);
            if (Character.isSurrogate(unit) && !isPaired(text, at)) {
                return "a string holds half of a surrogate pair";
            }
        }
        return null;
    }

    private static boolean isPaired(String text, int at) {
        int high = Character.isHighSurrogate(text.charAt(at)) ? at : at - 1;
        return high >= 0
                && high + 1 < text.length()
                && Character.isSurrogatePair(text.charAt(high), text.charAt(high + 1));
    }
}

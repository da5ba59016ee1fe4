package dev.fieldgate.measure;

import com.fasterxml.jackson.databind.JsonNode;

/** Arithmetic on counts that stops at the largest whole number that every JSON reader holds exactly. */
final class Saturating {
    static final long MAX = (1L << 53) - 1;

    private Saturating() {}

    static long add(long left, long right) {
        return Math.min(MAX, left + right);
    }

    static long multiply(long left, long right) {
        return right != 0 && left > MAX / right ? MAX : left * right;
    }

    /** A number or its text, rounded up; -1 if it is negative or no number. */
    static long countOf(JsonNode value) {
        double number = value.isNumber() ? value.doubleValue() : value.asDouble(-1);
        return value.isBoolean() || !(number >= 0) ? -1 : (long) Math.min((double) MAX, Math.ceil(number));
    }
}

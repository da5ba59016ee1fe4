package dev.fieldgate.error;

/** Makes a caller's text fit to be quoted in a message or a record. */
public final class Text {
    private Text() {}

    /** At most {@code max} characters and an ellipsis, never cut inside a surrogate pair. */
    public static String shorten(String text, int max) {
        if (text.length() <= max) {
            return text;
        }
        return text.substring(0, Character.isHighSurrogate(text.charAt(max - 1)) ? max - 1 : max) + "…";
    }

    public static String quote(String text) {
        return "\"" + shorten(text, 100) + "\"";
    }
}

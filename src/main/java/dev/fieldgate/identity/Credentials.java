package dev.fieldgate.identity;

import java.util.Locale;

/** A credential header's value, taken apart. */
record Credentials(Scheme scheme, String value) {
    private static final int MAX_LENGTH = 32 * 1024;

    enum Scheme {
        BEARER,
        BASIC,
        /** Only a company's own auth service may know it. */
        OTHER,
        /** The header holds the token and nothing else. */
        NONE
    }

    static Credentials parse(String header) {
        if (header.length() > MAX_LENGTH) {
            throw Refusals.invalid("The credentials are longer than 32 KiB");
        }
        int space = header.indexOf(' ');
        String value = header.substring(space + 1).stripLeading();
        if (!isToken(value)) {
            throw Refusals.invalid("The credentials are empty, or hold characters that no token has");
        }
        if (space < 0) {
            return new Credentials(Scheme.NONE, value);
        }
        return switch (header.substring(0, space).toLowerCase(Locale.ROOT)) {
            case "bearer" -> new Credentials(Scheme.BEARER, value);
            case "basic" -> new Credentials(Scheme.BASIC, value);
            case SessionFault.SCHEME -> throw SessionFault.refusal(value);
            default -> new Credentials(Scheme.OTHER, value);
        };
    }

    /** Visible ASCII with no comma, which is how gateways join a repeated header. */
    static boolean isToken(String text) {
        return !text.isEmpty() && text.chars().allMatch(letter -> letter > ' ' && letter < 127 && letter != ',');
    }

    @Override
    public String toString() {
        return "Credentials[" + scheme + "]";
    }
}

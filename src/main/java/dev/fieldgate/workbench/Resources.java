package dev.fieldgate.workbench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The files that the commands carry with them. */
public final class Resources {
    private static final Pattern SLOT = Pattern.compile("\\{\\{(\\w+)}}");

    private Resources() {}

    public static byte[] bytes(String name) {
        try (InputStream in = requireNonNull(Resources.class.getResourceAsStream("/" + name), name)) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Puts each value, as it is, in place of its name between double braces. */
    public static String fill(String name, Map<String, String> values) {
        return SLOT.matcher(new String(bytes(name), UTF_8))
                .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(values.get(slot.group(1)), slot.group())));
    }
}

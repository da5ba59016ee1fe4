package dev.fieldgate.settings;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.Nearest;
import dev.fieldgate.error.SetupException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Typed access to the keys under {@code fieldgate.}. A wrong value is noted and a stand-in returned, so that
 * {@link #finish} can report every mistake at once. Asking for a key also declares it: a section asks for all of its
 * keys every time, and the settings reference is generated from what was asked.
 */
public final class SettingsReader {
    private static final String SIZE = "a size above 0, such as 512KiB or 2MiB";
    private static final Pattern AMOUNT = Pattern.compile("(\\d{1,12})\\s*([A-Za-z]*)");
    private static final Map<String, Long> MILLIS =
            Map.of("ms", 1L, "s", 1000L, "", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
    private static final Map<String, Integer> SHIFTS = Map.of("", 0, "k", 10, "m", 20, "g", 30);

    /** A declared key; {@code fallback} is its default as an operator would write it. */
    public record Key(String name, @Nullable String fallback, String meaning) {}

    private final SettingsSource source;
    private final Map<String, Key> declared = new LinkedHashMap<>();
    private final Map<String, String> problems = new LinkedHashMap<>();

    public SettingsReader(SettingsSource source) {
        this.source = source;
    }

    public @Nullable String text(String key, String meaning) {
        return raw(key, null, meaning);
    }

    public String text(String key, String fallback, String meaning) {
        return Objects.requireNonNullElse(raw(key, fallback, meaning), fallback);
    }

    public boolean flag(String key, boolean fallback, String meaning) {
        return parsed(key, String.valueOf(fallback), meaning, "true or false", value -> {
            String word = value.toLowerCase(Locale.ROOT);
            return (word.equals("true") || word.equals("false")) ? Boolean.valueOf(word) : null;
        });
    }

    public int number(String key, int fallback, int min, int max, String meaning) {
        String expected = "a whole number from %s to %s".formatted(min, max);
        return parsed(key, String.valueOf(fallback), meaning, expected, value -> {
            int number = Integer.parseInt(value);
            return number >= min && number <= max ? number : null;
        });
    }

    /** A limit that is off unless set. */
    public long optionalLimit(String key, String meaning) {
        Long limit = optional(key, meaning, "a whole number above 0", value -> {
            long number = Long.parseLong(value);
            return number > 0 ? number : null;
        });
        return limit == null ? Long.MAX_VALUE : limit;
    }

    /** Bytes, written as {@code 4096}, {@code 64KiB}, {@code 2MiB} or {@code 2M}. */
    public long size(String key, String fallback, String meaning) {
        return parsed(key, fallback, meaning, SIZE, SettingsReader::parseSize);
    }

    /** As {@link #size}; 0 unless set. */
    public long optionalSize(String key, String meaning) {
        return Objects.requireNonNullElse(optional(key, meaning, SIZE, SettingsReader::parseSize), 0L);
    }

    public Duration duration(String key, String fallback, String meaning) {
        return parsed(key, fallback, meaning, "a time above 0, such as 500ms, 2s or 5m", SettingsReader::parseTime);
    }

    public <E extends Enum<E>> E choice(String key, E fallback, String meaning) {
        Map<String, E> choices = new LinkedHashMap<>();
        EnumSet.allOf(fallback.getDeclaringClass()).forEach(choice -> choices.put(spell(choice), choice));
        return parsed(key, spell(fallback), meaning, "one of " + String.join(", ", choices.keySet()), choices::get);
    }

    /** A YAML list, or values with commas between them. */
    public List<String> list(String key, String meaning) {
        return split(Objects.requireNonNullElse(text(key, meaning), ""));
    }

    public List<String> list(String key, String fallback, String meaning) {
        return split(text(key, fallback, meaning));
    }

    /** An http or https URL without a password in it. */
    public @Nullable URI url(String key, String meaning) {
        return optional(key, meaning, "an http:// or https:// URL with no user name in it", SettingsReader::parseUrl);
    }

    /** A WebSocket's address, with http or https in place of ws or wss. */
    public @Nullable URI socketUrl(String key, String meaning) {
        return optional(
                key,
                meaning,
                "a ws:// or wss:// URL with no user name in it",
                value -> parseUrl(value.replaceFirst("^ws", "http")));
    }

    public @Nullable Path path(String key, String meaning) {
        return optional(key, meaning, "a path", value -> source.resolve(key, value));
    }

    public @Nullable Path existingPath(String key, String meaning) {
        Path path = path(key, meaning);
        if (path != null && !Files.exists(path)) {
            problem(key, path + " does not exist");
        }
        return path;
    }

    /** The names that stand for NAME in the keys {@code prefix.NAME.*}. They are lower-case letters and digits. */
    public SortedSet<String> groups(String prefix) {
        String start = canonical(SettingsSource.PREFIX + prefix + ".");
        return source.names().stream()
                .map(SettingsReader::canonical)
                .filter(name -> name.startsWith(start))
                .map(name -> name.substring(start.length()).split("_", 2)[0])
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** Notes a mistake that a section found. Never put a secret's value in the message. */
    public void problem(String key, String message) {
        problems.putIfAbsent(SettingsSource.PREFIX + key, message);
    }

    /** Lets a section keep quiet about what only follows from a mistake that is noted already. */
    public boolean hasProblem(String key) {
        return problems.containsKey(SettingsSource.PREFIX + key);
    }

    public Collection<Key> declared() {
        return declared.values();
    }

    /** @throws SetupException listing every wrong and every unknown key */
    public void finish() {
        Map<String, String> known = new HashMap<>();
        declared.keySet()
                .forEach(key -> known.put(canonical(SettingsSource.PREFIX + key), SettingsSource.PREFIX + key));
        for (String name : source.names()) {
            String meant = known.get(canonical(name));
            if (meant == null
                    || !(name.equals(meant) || name.equals(canonical(meant).toUpperCase(Locale.ROOT)))) {
                String prefixed = canonical(SettingsSource.PREFIX + name);
                String nearest = known.containsKey(prefixed) ? prefixed : Nearest.to(canonical(name), known.keySet());
                problems.put(
                        name,
                        "unknown setting" + (nearest == null ? "" : "; did you mean " + known.get(nearest) + "?"));
            }
        }
        finishIgnoringUnknown();
    }

    /** For commands that read only some sections of a settings file. */
    public void finishIgnoringUnknown() {
        if (!problems.isEmpty()) {
            StringBuilder report = new StringBuilder("The settings can't be used:");
            problems.forEach((key, message) -> report.append("\n  " + key + ": " + message));
            throw new SetupException(report.toString());
        }
    }

    private @Nullable String raw(String key, @Nullable String fallback, String meaning) {
        declared.putIfAbsent(key, new Key(key, fallback, meaning));
        try {
            return source.value(key);
        } catch (NoSuchElementException e) {
            problem(key, "refers to " + e.getMessage() + ", which is not set");
            return null;
        }
    }

    private <T> T parsed(String key, String fallback, String meaning, String expected, Parser<T> parser) {
        T value = convert(key, raw(key, fallback, meaning), expected, parser);
        return value != null ? value : requireNonNull(parser.parse(fallback));
    }

    private <T> @Nullable T optional(String key, String meaning, String expected, Parser<T> parser) {
        return convert(key, raw(key, null, meaning), expected, parser);
    }

    private <T> @Nullable T convert(String key, @Nullable String value, String expected, Parser<T> parser) {
        if (value == null) {
            return null;
        }
        T result;
        try {
            result = parser.parse(value);
        } catch (IllegalArgumentException | ArithmeticException | DateTimeException e) {
            result = null;
        }
        if (result == null) {
            problem(key, "expected " + expected + (value.contains("@") ? "" : ", not \"" + value + "\""));
        }
        return result;
    }

    private static @Nullable URI parseUrl(String value) {
        URI url = URI.create(value);
        boolean web = "http".equals(url.getScheme()) || "https".equals(url.getScheme());
        String authority = Objects.requireNonNullElse(url.getRawAuthority(), "");
        return web && authority.matches("([^@:]+|\\[.+])(:([0-5]?\\d{1,4}|6[0-5]\\d{3}))?") ? url : null;
    }

    private static @Nullable Long parseSize(String value) {
        Matcher amount = AMOUNT.matcher(value);
        if (!amount.matches()) {
            return null;
        }
        Integer shift = SHIFTS.get(amount.group(2).toLowerCase(Locale.ROOT).replaceFirst("i?b$", ""));
        long count = Long.parseLong(amount.group(1));
        return shift == null || count == 0 ? null : Math.multiplyExact(count, 1L << shift);
    }

    private static @Nullable Duration parseTime(String value) {
        Matcher amount = AMOUNT.matcher(value);
        Long unit = amount.matches() ? MILLIS.get(amount.group(2).toLowerCase(Locale.ROOT)) : null;
        Duration time = unit == null
                ? Duration.parse(value)
                : Duration.ofMillis(Math.multiplyExact(Long.parseLong(amount.group(1)), (long) unit));
        return time.toMillis() > 0 && time.toDays() <= 365 ? time : null;
    }

    private static List<String> split(String value) {
        return Arrays.stream(value.split(","))
                .map(String::strip)
                .filter(item -> !item.isEmpty())
                .toList();
    }

    private static String spell(Enum<?> choice) {
        return choice.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** The form in which a key and its environment variable are the same. */
    private static String canonical(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "_");
    }

    private interface Parser<T> {
        @Nullable
        T parse(String value);
    }
}

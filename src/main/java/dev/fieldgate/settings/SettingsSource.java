package dev.fieldgate.settings;

import io.smallrye.config.EnvConfigSource;
import io.smallrye.config.PropertiesConfigSource;
import io.smallrye.config.SmallRyeConfig;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.microprofile.config.spi.ConfigSource;
import org.jspecify.annotations.Nullable;

/** Where settings come from, strongest first: overrides, the environment, then the settings file. */
public final class SettingsSource {
    static final String PREFIX = "fieldgate.";
    private static final String FILE = "settings file";

    /** What Kubernetes injects for a Service whose name starts with "fieldgate". */
    private static final Pattern SERVICE_LINK =
            Pattern.compile(".*_(SERVICE_HOST|SERVICE_PORT(_.*)?|PORT_\\d+_(TCP|UDP|SCTP)(_.*)?)");

    /** An escaped opening, a variable with or without a default, or an opening that is neither. */
    private static final Pattern VARIABLE = Pattern.compile("\\\\\\$\\{|\\$\\{(?:([^{}:]+)(?::([^{}]*))?})?");

    private final ConfigSource variables;
    private final SmallRyeConfig config;
    private final Set<String> names = new TreeSet<>();
    private final Path folder;

    /** @param overrides keys without the {@code fieldgate.} prefix, as from command-line flags */
    public SettingsSource(@Nullable Path file, Map<String, String> environment, Map<String, String> overrides) {
        Map<String, String> fromFile = file == null ? Map.of() : SettingsFile.read(file);
        Map<String, String> fromEnvironment = new HashMap<>(environment);
        fromEnvironment.entrySet().removeIf(SettingsSource::isServiceLink);
        Map<String, String> fromFlags = new HashMap<>();
        overrides.forEach((key, value) -> fromFlags.put(PREFIX + key, value));

        names.addAll(fromFile.keySet());
        names.addAll(fromFlags.keySet());
        fromEnvironment.keySet().stream().filter(SettingsSource::isOurs).forEach(names::add);
        folder = file == null ? Path.of("") : file.toAbsolutePath().resolveSibling("");
        variables = new EnvConfigSource(fromEnvironment, 300);
        config = new SmallRyeConfigBuilder()
                .withSources(
                        new PropertiesConfigSource(fromFlags, "flags", 400),
                        variables,
                        new PropertiesConfigSource(fromFile, FILE, 200))
                .build();
    }

    /** The file, this process's environment, and its {@code -Dfieldgate.*} properties below the overrides. */
    public static SettingsSource ofProcess(@Nullable Path file, Map<String, String> overrides) {
        Map<String, String> all = new HashMap<>();
        System.getProperties().stringPropertyNames().stream()
                .filter(name -> name.startsWith(PREFIX))
                .forEach(name -> all.put(name.substring(PREFIX.length()), System.getProperty(name)));
        all.putAll(overrides);
        return new SettingsSource(file, System.getenv(), all);
    }

    /** Only these keys, given without the {@code fieldgate.} prefix. */
    public static SettingsSource of(Map<String, String> values) {
        return new SettingsSource(null, Map.of(), values);
    }

    /** Every name that was set, spelt as its source spells it. */
    Set<String> names() {
        return names;
    }

    /** @throws NoSuchElementException naming the <code>${variable}</code> in the value that is not set */
    @Nullable
    String value(String key) {
        String value = config.getConfigValue(PREFIX + key).getValue();
        // Only in the file: a secret that comes from the environment may hold any character.
        if (value != null && isFromFile(key)) {
            value = VARIABLE.matcher(value).replaceAll(found -> Matcher.quoteReplacement(fill(found)));
        }
        return value == null || value.isBlank() ? null : value.strip();
    }

    /** A relative path in the settings file starts at that file; any other starts at the working folder. */
    Path resolve(String key, String path) {
        return isFromFile(key) ? folder.resolve(path).normalize() : Path.of(path);
    }

    private boolean isFromFile(String key) {
        return String.valueOf(config.getConfigValue(PREFIX + key).getSourceName())
                .contains(FILE);
    }

    private String fill(MatchResult variable) {
        if (variable.group().startsWith("\\")) {
            return "${";
        }
        String set = variable.group(1) == null ? null : variables.getValue(variable.group(1));
        String value = set == null || set.isEmpty() ? variable.group(2) : set;
        if (value == null) {
            // Any other spelling may be a piece of a secret that happens to hold these brackets.
            boolean named = variable.group().matches("\\$\\{[A-Z][A-Z0-9_]*}");
            throw new NoSuchElementException(named ? variable.group() : "a ${variable}");
        }
        return value;
    }

    private static boolean isOurs(String variable) {
        return variable.startsWith("FIELDGATE_") || variable.startsWith(PREFIX);
    }

    private static boolean isServiceLink(Map.Entry<String, String> variable) {
        String name = variable.getKey();
        boolean address = name.endsWith("_PORT") && variable.getValue().matches("(tcp|udp|sctp)://.*");
        return isOurs(name) && (address || SERVICE_LINK.matcher(name).matches());
    }
}

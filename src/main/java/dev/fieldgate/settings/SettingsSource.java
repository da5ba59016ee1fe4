package dev.fieldgate.settings;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.TextFiles;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.EnvConfigSource;
import io.smallrye.config.PropertiesConfigSource;
import io.smallrye.config.SmallRyeConfig;
import io.smallrye.config.SmallRyeConfigBuilder;
import io.smallrye.config.source.yaml.YamlConfigSource;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Properties;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.eclipse.microprofile.config.spi.ConfigSource;
import org.jspecify.annotations.Nullable;

/** Where settings come from, strongest first: overrides, the environment, then the settings file. */
public final class SettingsSource {
    static final String PREFIX = "fieldgate.";
    private static final String FILE = "settings file";

    /** What Kubernetes injects for a Service whose name starts with "fieldgate". */
    private static final Pattern SERVICE_LINK =
            Pattern.compile(".*_(SERVICE_HOST|SERVICE_PORT(_.*)?|PORT_\\d+_(TCP|UDP|SCTP)(_.*)?)");

    private final SmallRyeConfig config;
    private final SortedSet<String> names = new TreeSet<>();
    private final Path folder;

    /** @param overrides keys without the {@code fieldgate.} prefix, as from command-line flags */
    public SettingsSource(@Nullable Path file, Map<String, String> environment, Map<String, String> overrides) {
        Map<String, String> fromFile = file == null ? Map.of() : readFile(file);
        Map<String, String> fromEnvironment = new HashMap<>(environment);
        fromEnvironment.entrySet().removeIf(SettingsSource::isServiceLink);
        Map<String, String> fromFlags = new HashMap<>();
        overrides.forEach((key, value) -> fromFlags.put(PREFIX + key, value));

        names.addAll(fromFile.keySet());
        names.addAll(fromFlags.keySet());
        fromEnvironment.keySet().stream().filter(SettingsSource::isOurs).forEach(names::add);
        folder = file == null ? Path.of("") : file.toAbsolutePath().resolveSibling("");
        config = new SmallRyeConfigBuilder()
                .addDefaultInterceptors()
                .withSources(
                        new PropertiesConfigSource(fromFlags, "flags", 400),
                        new EnvConfigSource(fromEnvironment, 300),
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
    SortedSet<String> names() {
        return names;
    }

    /** @throws NoSuchElementException if the value holds a <code>${reference}</code> to something unset */
    @Nullable
    String value(String key) {
        ConfigValue found = config.getConfigValue(PREFIX + key);
        String value = found.getValue();
        if (value == null && found.getRawValue() != null && !found.getRawValue().isEmpty()) {
            throw new NoSuchElementException(key);
        }
        return value == null || value.isBlank() ? null : value.strip();
    }

    /** A relative path in the settings file starts at that file; any other starts at the working folder. */
    Path resolve(String key, String path) {
        boolean fromFile = String.valueOf(config.getConfigValue(PREFIX + key).getSourceName())
                .contains(FILE);
        return fromFile ? folder.resolve(path).normalize() : Path.of(path);
    }

    private static boolean isOurs(String variable) {
        return variable.startsWith("FIELDGATE_") || variable.startsWith(PREFIX);
    }

    private static boolean isServiceLink(Map.Entry<String, String> variable) {
        String name = variable.getKey();
        boolean address = name.endsWith("_PORT") && variable.getValue().matches("(tcp|udp|sctp)://.*");
        return isOurs(name) && (address || SERVICE_LINK.matcher(name).matches());
    }

    private static Map<String, String> readFile(Path file) {
        String text = TextFiles.read(file);
        try {
            return file.toString().endsWith(".properties") ? readProperties(text) : readYaml(text);
        } catch (IOException | RuntimeException e) {
            throw new SetupException(file + " is not a valid settings file: " + withoutQuotedLines(e), e);
        }
    }

    /** The YAML parser quotes the offending line, which may hold a secret. */
    private static String withoutQuotedLines(Exception failure) {
        return String.valueOf(failure.getMessage())
                .lines()
                .filter(line -> !line.startsWith("    "))
                .map(line -> line.replaceAll("in '\\w+', (line \\d+, column \\d+):", "at $1,")
                        .strip())
                .collect(Collectors.joining(" "));
    }

    private static Map<String, String> readProperties(String text) throws IOException {
        Properties properties = new Properties();
        properties.load(new StringReader(text));
        return properties.stringPropertyNames().stream()
                .collect(Collectors.toMap(name -> name, properties::getProperty));
    }

    private static Map<String, String> readYaml(String text) {
        ConfigSource yaml = new YamlConfigSource(FILE, text);
        Map<String, String> values = new HashMap<>();
        // A list comes twice, joined and by index; a quoted key may hold dots.
        yaml.getProperties().forEach((name, value) -> {
            if (!name.endsWith("]")) {
                values.put(name.replace("\"", ""), value);
            }
        });
        return values;
    }
}

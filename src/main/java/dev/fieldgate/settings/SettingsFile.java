package dev.fieldgate.settings;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.TextFiles;
import io.smallrye.config.source.yaml.YamlConfigSource;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;

/** Reads YAML or properties as flat keys. A key given twice is an error: one of the two would be lost in silence. */
final class SettingsFile {
    private static final int MAX_DEPTH = 20;

    private SettingsFile() {}

    static Map<String, String> read(Path file) {
        String text = TextFiles.read(file);
        try {
            boolean properties = file.toString().toLowerCase(Locale.ROOT).endsWith(".properties");
            return properties ? readProperties(text) : readYaml(text);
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
                .collect(Collectors.joining(" "))
                .replaceFirst(",\\s*$", "");
    }

    private static Map<String, String> readProperties(String text) throws IOException {
        Map<String, String> values = new HashMap<>();
        new Properties() {
            @Override
            public synchronized @Nullable Object put(Object key, Object value) {
                if (values.put(key.toString(), value.toString()) != null) {
                    throw twice(key.toString());
                }
                return null;
            }
        }.load(new StringReader(text));
        return values;
    }

    private static Map<String, String> readYaml(String text) {
        Node root = new Yaml().compose(new StringReader(text));
        if (root == null) {
            return Map.of();
        }
        if (!(root instanceof MappingNode keys)) {
            throw new IllegalArgumentException(
                    "expected YAML keys under \"fieldgate:\", or a name that ends in .properties");
        }
        checkKeys(keys, List.of(), new HashSet<>());
        Map<String, String> values = new HashMap<>();
        // A list comes twice, joined and by index; a quoted key may hold dots.
        new YamlConfigSource("file", text).getProperties().forEach((name, value) -> {
            if (!name.endsWith("]")) {
                values.put(name.replace("\"", ""), value);
            }
        });
        return values;
    }

    private static void checkKeys(MappingNode mapping, List<String> above, Set<String> settings) {
        if (above.size() > MAX_DEPTH) {
            throw new IllegalArgumentException("its keys are nested more than " + MAX_DEPTH + " deep");
        }
        Set<String> siblings = new HashSet<>();
        for (NodeTuple entry : mapping.getValue()) {
            String key = entry.getKeyNode() instanceof ScalarNode word ? word.getValue() : "?";
            List<String> path = Stream.concat(above.stream(), Stream.of(key)).toList();
            String name = String.join(".", path);
            if (!siblings.add(key) || (!(entry.getValueNode() instanceof MappingNode) && !settings.add(name))) {
                throw twice(name);
            }
            if (entry.getValueNode() instanceof MappingNode section) {
                checkKeys(section, path, settings);
            }
        }
    }

    private static IllegalArgumentException twice(String key) {
        return new IllegalArgumentException(key + " is given twice");
    }
}

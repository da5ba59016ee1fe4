package dev.fieldgate.policy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.analysis.FieldsJson;
import dev.fieldgate.json.Json;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A set of paths into the policy's input, each standing for everything below it. Fixed once it is built. */
public final class InputPaths {
    public static final InputPaths EVERYTHING = of(List.of(List.of()));

    private final Map<String, InputPaths> children = new TreeMap<>();
    private boolean whole;
    private Set<String> fieldKeys = FieldsJson.ALL_KEYS;

    private InputPaths() {}

    public static InputPaths of(Collection<List<String>> paths) {
        InputPaths root = new InputPaths();
        for (List<String> path : paths) {
            InputPaths node = root;
            for (String key : path) {
                node = node.children.computeIfAbsent(key, it -> new InputPaths());
            }
            node.whole = true;
        }
        return root;
    }

    InputPaths narrowingFieldsTo(Set<String> keys) {
        fieldKeys = keys;
        return this;
    }

    /** The keys that are wanted of each entry of {@code input.fields}. */
    Set<String> fieldKeys() {
        return fieldKeys;
    }

    /** What is wanted under this key; null if nothing is. */
    @Nullable
    InputPaths at(String key) {
        return whole ? this : children.get(key);
    }

    /** The value without the members that no path leads to. */
    JsonNode select(JsonNode value) {
        if (whole || !value.isObject()) {
            return value;
        }
        ObjectNode selected = Json.object();
        children.forEach((key, below) -> {
            JsonNode member = value.get(key);
            if (member != null) {
                selected.set(key, below.select(member));
            }
        });
        return selected;
    }

    /** As Rego would name them. */
    public List<String> names() {
        return names("input").toList();
    }

    private Stream<String> names(String prefix) {
        return whole
                ? Stream.of(prefix)
                : children.entrySet().stream().flatMap(child -> child.getValue().names(prefix + "." + child.getKey()));
    }
}

package dev.fieldgate.policy.lint;

import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.CollectionEndEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.MappingStartEvent;
import org.yaml.snakeyaml.events.NodeEvent;
import org.yaml.snakeyaml.events.ScalarEvent;

/** Streams the strings of a JSON or YAML data file, each with its line and its place under {@code data}. */
final class DataFile {
    private static final int MAX_NEIGHBOURS = 1000;

    record Word(String text, int line) {}

    /** Gets neighbours together: the items of a list, the keys of a map, or one value of a map. */
    interface Reader {
        /** @param path where they stand; empty for keys */
        void read(List<String> path, List<Word> words);
    }

    /** A list or map that has begun. */
    private static final class Open {
        final List<String> path;
        final boolean isMap;
        final List<Word> words = new ArrayList<>();

        @Nullable
        String key;

        Open(List<String> path, boolean isMap) {
            this.path = path;
            this.isMap = isMap;
        }
    }

    private final Deque<Open> open = new ArrayDeque<>();
    private final List<String> root;
    private final Reader reader;

    private DataFile(List<String> root, Reader reader) {
        this.root = root;
        this.reader = reader;
    }

    /** @param file its path below {@code policy.dir}, whose folders OPA makes the first steps */
    static void read(Path file, String text, Reader reader) {
        List<String> root = new ArrayList<>(List.of("data"));
        file.forEach(step -> root.add(step.toString()));
        String name = root.remove(root.size() - 1);
        LoaderOptions options = new LoaderOptions();
        options.setCodePointLimit(Integer.MAX_VALUE);
        // JSON is YAML, but for its tabs.
        String yaml = name.toLowerCase(Locale.ROOT).endsWith(".json") ? text.replace('\t', ' ') : text;
        try {
            new Yaml(options).parse(new StringReader(yaml)).forEach(new DataFile(root, reader)::take);
        } catch (YAMLException malformed) {
            // OPA reports that, with its place.
        }
    }

    private void take(Event event) {
        if (event instanceof CollectionEndEvent) {
            flush(open.pop());
        } else if (event instanceof NodeEvent) {
            Word word = event instanceof ScalarEvent scalar
                    ? new Word(scalar.getValue(), scalar.getStartMark().getLine() + 1)
                    : null;
            List<String> path = open.isEmpty() ? root : add(open.element(), word);
            if (event instanceof CollectionStartEvent) {
                open.push(new Open(path, event instanceof MappingStartEvent));
            }
        }
    }

    /** Gives the path of the node, which is a word unless it is a list, a map or an alias. */
    private List<String> add(Open parent, @Nullable Word word) {
        String key = parent.key;
        List<String> path = DataPaths.joined(parent.path, List.of(key == null ? DataPaths.ANY : key));
        parent.key = parent.isMap && key == null ? (word == null ? "" : word.text()) : null;
        if (word != null && key != null) {
            reader.read(path, List.of(word));
        } else if (word != null && parent.words.add(word) && parent.words.size() == MAX_NEIGHBOURS) {
            flush(parent);
        }
        return path;
    }

    private void flush(Open collection) {
        reader.read(
                collection.isMap ? List.of() : DataPaths.joined(collection.path, List.of(DataPaths.ANY)),
                List.copyOf(collection.words));
        collection.words.clear();
    }
}

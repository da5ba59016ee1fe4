package dev.fieldgate.policy.lint;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.fieldgate.json.Json;
import java.io.IOException;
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
import org.yaml.snakeyaml.nodes.NodeId;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.resolver.Resolver;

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
        DataFile data = new DataFile(root, reader);
        try {
            if (name.toLowerCase(Locale.ROOT).endsWith(".json")) {
                data.readJson(text);
            } else {
                data.readYaml(text);
            }
        } catch (IOException | YAMLException | NumberFormatException malformed) {
            // OPA reports that, with its place.
        }
    }

    private void readJson(String text) throws IOException {
        try (JsonParser in = Json.MAPPER.createParser(text).disable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)) {
            for (JsonToken token = in.nextToken(); token != null; token = in.nextToken()) {
                if (token.isStructEnd()) {
                    flush(open.pop());
                } else if (token.isStructStart()) {
                    open.push(new Open(add(null), token == JsonToken.START_OBJECT));
                } else {
                    boolean isText = token == JsonToken.VALUE_STRING || token == JsonToken.FIELD_NAME;
                    add(
                            isText
                                    ? new Word(
                                            in.getText(),
                                            in.currentTokenLocation().getLineNr())
                                    : null);
                }
            }
        }
    }

    private void readYaml(String text) {
        LoaderOptions options = new LoaderOptions();
        options.setCodePointLimit(Integer.MAX_VALUE);
        Resolver types = new Resolver();
        for (Event event : new Yaml(options).parse(new StringReader(text))) {
            if (event instanceof CollectionEndEvent) {
                flush(open.pop());
            } else if (event instanceof CollectionStartEvent) {
                open.push(new Open(add(null), event instanceof MappingStartEvent));
            } else if (event instanceof ScalarEvent scalar
                    && types.resolve(NodeId.scalar, scalar.getValue(), scalar.isPlain())
                            .equals(Tag.STR)) {
                add(new Word(scalar.getValue(), scalar.getStartMark().getLine() + 1));
            } else if (event instanceof NodeEvent) {
                add(null);
            }
        }
    }

    /**
     * Gives the next node its place, and returns its path.
     *
     * @param word null for anything but a string
     */
    private List<String> add(@Nullable Word word) {
        Open parent = open.peek();
        if (parent == null) {
            return root;
        }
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

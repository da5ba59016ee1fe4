package dev.fieldgate.safelist;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.files.FileTree;
import graphql.language.Document;
import graphql.parser.Parser;
import graphql.parser.ParserEnvironment;
import graphql.parser.ParserOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;

/** Reads the entries under {@code safelist.path}. It checks their syntax; only a schema can tell whether they are valid. */
public final class SafelistFiles {
    private static final Set<String> ENDINGS = Set.of(".graphql", ".gql", ".json");

    private SafelistFiles() {}

    static FileTree at(Path path) {
        return new FileTree(path, ENDINGS);
    }

    /**
     * Every entry, once; none without {@code safelist.path}.
     *
     * @throws SetupException naming the file and the line
     */
    public static List<SafelistEntry> read(SafelistSettings settings) {
        Path path = settings.path();
        if (path == null) {
            return List.of();
        }
        List<SafelistEntry> entries = new ArrayList<>();
        OperationFiles operations = new OperationFiles();
        SortedMap<Path, String> files = at(path).read();
        files.keySet()
                .removeIf(file -> settings.store() != null && absolute(file).equals(absolute(settings.store())));
        files.forEach((file, text) -> {
            if (file.toString().toLowerCase(Locale.ROOT).endsWith(".json")
                    || text.stripLeading().matches("(?s)\\{\\s*\".*")) {
                entries.addAll(ManifestFile.read(file, text));
            } else {
                operations.add(file, text);
            }
        });
        entries.addAll(operations.entries());
        return distinct(entries, settings);
    }

    /** The admin API's entries, where a file keeps them. */
    public static List<SafelistEntry> readStored(SafelistSettings settings) {
        return new FileEntryStore(Objects.requireNonNullElse(settings.store(), Path.of(SafelistSettings.DEFAULT_STORE)))
                .read();
    }

    /** Parses without the limits that are meant for callers. */
    static Document parse(String text) {
        ParserOptions options = ParserOptions.getDefaultSdlParserOptions()
                .transform(it -> it.captureLineComments(false).maxRuleDepth(500));
        return Parser.parse(ParserEnvironment.newParserEnvironment()
                .document(text)
                .parserOptions(options)
                .locale(Locale.ENGLISH)
                .build());
    }

    private static List<SafelistEntry> distinct(List<SafelistEntry> entries, SafelistSettings settings) {
        Map<String, SafelistEntry> byKey = new LinkedHashMap<>();
        for (SafelistEntry written : entries) {
            SafelistEntry entry = withIssuer(written, settings);
            SafelistEntry first = byKey.putIfAbsent(entry.key(), entry);
            if (first != null && !first.printed().equals(entry.printed())) {
                throw new SetupException(entry.place() + ": the id " + Text.quote(entry.id())
                        + " has another document at " + first.place());
            }
        }
        return List.copyOf(byKey.values());
    }

    private static SafelistEntry withIssuer(SafelistEntry entry, SafelistSettings settings) {
        try {
            return settings.withIssuer(entry);
        } catch (IllegalArgumentException e) {
            throw new SetupException(entry.place() + ": " + e.getMessage(), e);
        }
    }

    private static Path absolute(Path path) {
        return path.toAbsolutePath().normalize();
    }
}

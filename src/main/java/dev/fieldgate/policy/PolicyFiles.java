package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.fieldgate.files.FileTree;
import dev.fieldgate.files.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The operator's Rego and data files as they were at one moment, by their path below {@code policy.dir}. */
public final class PolicyFiles {
    /** The folders of a staged copy, which OPA is given as its paths. */
    public static final List<String> STAGED_FOLDERS = List.of("fieldgate-library", "fieldgate-policy");

    private static final String LIBRARY = STAGED_FOLDERS.get(0);
    private static final String POLICY = STAGED_FOLDERS.get(1);
    private static final List<String> LIBRARY_FILES = List.of("decide.rego", "directives.rego", "helpers.rego");

    private static final Pattern ENDING = Pattern.compile("\\.\\w+$");

    private final Path folder;
    private final SortedMap<Path, String> texts;

    public PolicyFiles(Path folder, SortedMap<Path, String> texts) {
        this.folder = folder;
        this.texts = texts;
    }

    static FileTree treeAt(Path dir) {
        return new FileTree(dir, Set.of(".rego", ".json", ".yaml", ".yml"));
    }

    /** Everything but the tests, which have no say in production. */
    public static PolicyFiles read(Path dir) {
        PolicyFiles files = readWithTests(dir);
        files.texts.keySet().removeIf(file -> file.toString().endsWith("_test.rego"));
        return files;
    }

    public static PolicyFiles readWithTests(Path dir) {
        Path folder =
                Files.isRegularFile(dir) ? requireNonNull(dir.toAbsolutePath().getParent()) : dir;
        SortedMap<Path, String> texts = new TreeMap<>();
        treeAt(dir)
                .read()
                .forEach((file, text) -> texts.put(folder.toAbsolutePath().relativize(file.toAbsolutePath()), text));
        return new PolicyFiles(folder, texts);
    }

    public SortedMap<Path, String> texts() {
        return Collections.unmodifiableSortedMap(texts);
    }

    /** A short name for exactly these files. */
    public String revision() {
        StringBuilder all = new StringBuilder();
        texts.forEach((file, text) -> all.append(file).append('\0').append(text).append('\0'));
        return Sha256.hex(all.toString().getBytes(UTF_8)).substring(0, 12);
    }

    /** Writes the files and our library, as UTF-8, into the {@link #STAGED_FOLDERS} of {@code stage}. */
    public void writeTo(Path stage) throws IOException {
        Files.createDirectories(stage.resolve(POLICY));
        for (Map.Entry<Path, String> file : texts.entrySet()) {
            // OPA passes over a file named policy.REGO without a word, and its denials with it.
            String name = ENDING.matcher(file.getKey().toString())
                    .replaceFirst(ending -> ending.group().toLowerCase(Locale.ROOT));
            Path copy = stage.resolve(POLICY).resolve(name);
            Files.createDirectories(copy.getParent());
            Files.writeString(copy, file.getValue(), StandardOpenOption.CREATE_NEW);
        }
        Path library = Files.createDirectories(stage.resolve(LIBRARY));
        for (String name : LIBRARY_FILES) {
            try (InputStream in = requireNonNull(PolicyFiles.class.getResourceAsStream("/rego/fieldgate/" + name))) {
                Files.copy(in, library.resolve(name));
            }
        }
    }

    /** Rewrites what OPA printed about the staged copy, so that it names the operator's own files. */
    public String inOperatorsTerms(String message) {
        String syntax =
                message.contains("keyword is required") ? "; Rego from before OPA 1.0 needs policy.rego-v0" : "";
        String library = message.contains("undefined function fieldgate.")
                ? "; each file that calls the library needs `import data.fieldgate`"
                : "";
        return message.replace(POLICY + "/", folder + "/") + syntax + library;
    }

    static String withoutStage(String file) {
        return file.replace(POLICY + "/", "");
    }
}

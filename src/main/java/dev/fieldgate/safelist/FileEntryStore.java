package dev.fieldgate.safelist;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.TextFiles;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One JSON file, replaced atomically and flushed to the disk before a change is acknowledged. */
final class FileEntryStore implements EntryStore {
    private static final String FORMAT = "fieldgate-safelist";
    private static final int VERSION = 1;

    private final Path file;
    private boolean changed = true;

    FileEntryStore(Path file) {
        this.file = file.toAbsolutePath();
    }

    @Override
    public @Nullable List<SafelistEntry> readIfChanged() {
        List<SafelistEntry> entries = changed ? read() : null;
        changed = false;
        return entries;
    }

    @Override
    public boolean add(SafelistEntry entry) {
        return change(entries -> entries.stream().noneMatch(it -> it.key().equals(entry.key())) && entries.add(entry));
    }

    @Override
    public boolean remove(String key) {
        return change(entries -> entries.removeIf(it -> it.key().equals(key)));
    }

    List<SafelistEntry> read() {
        if (Files.notExists(file)) {
            return List.of();
        }
        try {
            JsonNode json = Json.read(TextFiles.read(file));
            if (!json.path("format").asText().equals(FORMAT)
                    || json.path("version").asInt() != VERSION
                    || !json.path("operations").isArray()) {
                throw new SetupException(
                        file + " is not version " + VERSION + " of the format " + FORMAT + " (safelist.store)");
            }
            return json.path("operations")
                    .valueStream()
                    .map(it -> SafelistEntry.fromJson(it, null, 0))
                    .toList();
        } catch (IOException e) {
            throw new SetupException(file + " is not valid JSON: " + Json.describe(e), e);
        } catch (IllegalArgumentException e) {
            throw new SetupException(file + ": " + e.getMessage(), e);
        }
    }

    /** Reads anew under a lock, so that two processes on one file, as during a restart, lose none of each other's work. */
    private boolean change(Predicate<List<SafelistEntry>> edit) {
        changed = true;
        try (FileChannel lock =
                FileChannel.open(sibling("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            lock.lock();
            List<SafelistEntry> entries = new ArrayList<>(read());
            if (!edit.test(entries)) {
                return false;
            }
            write(entries);
            return true;
        } catch (IOException e) {
            throw new SetupException(file + " can't be written (safelist.store): " + e, e);
        }
    }

    private void write(List<SafelistEntry> entries) throws IOException {
        ObjectNode json = Json.object().put("format", FORMAT).put("version", VERSION);
        json.putArray("operations")
                .addAll(entries.stream().map(SafelistEntry::toJson).toList());
        byte[] bytes = Json.bytes(json);
        if (bytes.length > TextFiles.MAX_BYTES) {
            throw new IOException("it would be too large to read again");
        }
        Path next = Files.write(sibling("next"), bytes);
        flush(next, StandardOpenOption.WRITE);
        Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
        if (file.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            flush(requireNonNull(file.getParent()), StandardOpenOption.READ);
        }
    }

    private static void flush(Path path, OpenOption mode) throws IOException {
        try (FileChannel channel = FileChannel.open(path, mode)) {
            channel.force(true);
        }
    }

    private Path sibling(String ending) throws IOException {
        Files.createDirectories(requireNonNull(file.getParent()));
        return file.resolveSibling("." + file.getFileName() + "." + ending);
    }
}

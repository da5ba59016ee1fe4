package dev.fieldgate.files;

import dev.fieldgate.error.SetupException;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A file, or the files with certain endings below a folder. Links are followed and hidden names are left out, so a
 * Kubernetes ConfigMap reads as its visible files.
 */
public record FileTree(Path root, Set<String> endings) {
    private static final int MAX_FILES = 10_000;
    private static final int MAX_DEPTH = 32;
    private static final int READ_ATTEMPTS = 5;

    /** What changes when a file is written, replaced, or reached through another link. */
    record Stamp(long size, FileTime modified, @Nullable Object inode) {}

    /**
     * The texts as they all were at one moment.
     *
     * @throws SetupException if a file can't be read, or the files never hold still
     */
    public SortedMap<Path, String> read() {
        for (int attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
            Map<Path, Stamp> before = stamps();
            SortedMap<Path, String> texts = new TreeMap<>();
            before.keySet().forEach(file -> texts.put(file, TextFiles.read(file)));
            if (before.equals(stamps())) {
                return texts;
            }
        }
        throw new SetupException(root + " kept changing while it was read");
    }

    Map<Path, Stamp> stamps() {
        Map<Path, Stamp> stamps = new HashMap<>();
        try {
            Files.walkFileTree(root, Set.of(FileVisitOption.FOLLOW_LINKS), MAX_DEPTH, new Stamper(stamps));
        } catch (NoSuchFileException e) {
            throw new SetupException(e.getFile() + " does not exist", e);
        } catch (IOException e) {
            throw new SetupException(root + " can't be read: " + e, e);
        }
        return stamps;
    }

    private boolean isHidden(Path path) {
        return !path.equals(root) && String.valueOf(path.getFileName()).startsWith(".");
    }

    private boolean isWanted(Path file) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        return file.equals(root) || (!isHidden(file) && endings.stream().anyMatch(name::endsWith));
    }

    private final class Stamper extends SimpleFileVisitor<Path> {
        private final Map<Path, Stamp> stamps;

        Stamper(Map<Path, Stamp> stamps) {
            this.stamps = stamps;
        }

        @Override
        public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
            return isHidden(folder) ? FileVisitResult.SKIP_SUBTREE : FileVisitResult.CONTINUE;
        }

        @Override
        public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            if (isWanted(file)) {
                stamps.put(file, new Stamp(attributes.size(), attributes.lastModifiedTime(), attributes.fileKey()));
            }
            if (stamps.size() > MAX_FILES) {
                throw new SetupException(root + " holds more than " + MAX_FILES + " files");
            }
            return FileVisitResult.CONTINUE;
        }

        @Override
        public FileVisitResult visitFileFailed(Path file, IOException failure) throws IOException {
            if (isHidden(file)) {
                return FileVisitResult.CONTINUE;
            }
            throw failure;
        }
    }
}

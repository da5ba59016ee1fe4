package dev.fieldgate.audit;

import dev.fieldgate.error.SetupException;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Standard output, or a file that may be rotated under us. One thread uses it. */
final class AuditSink {
    private final @Nullable Path file;
    private FileChannel channel;
    private @Nullable Object inode;

    /** @throws SetupException if the file can't be opened */
    AuditSink(@Nullable Path file) {
        this.file = file;
        try {
            channel = file == null ? new FileOutputStream(FileDescriptor.out).getChannel() : open(file);
        } catch (IOException e) {
            throw new SetupException("audit.file " + file + " can't be opened: " + e, e);
        }
    }

    /** After a failure, the buffer's position is at the first byte that was not written. */
    void write(ByteBuffer bytes) throws IOException {
        if (file != null && !Objects.equals(inode, inodeOf(file))) {
            FileChannel earlier = channel;
            channel = open(file);
            earlier.close();
            rewindToLineStart(bytes);
        }
        while (bytes.hasRemaining()) {
            // In slices, because Java copies a write into a native buffer that it then keeps.
            ByteBuffer slice = bytes.slice(bytes.position(), Math.min(bytes.remaining(), 256 * 1024));
            bytes.position(bytes.position() + channel.write(slice));
        }
    }

    /** A line that a full disk cut short goes into the next file whole. */
    private static void rewindToLineStart(ByteBuffer bytes) {
        while (bytes.position() > 0 && bytes.get(bytes.position() - 1) != '\n') {
            bytes.position(bytes.position() - 1);
        }
    }

    private FileChannel open(Path path) throws IOException {
        boolean posix = path.getFileSystem().supportedFileAttributeViews().contains("posix");
        FileAttribute<?>[] access = posix
                ? new FileAttribute<?>[] {
                    PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-r-----"))
                }
                : new FileAttribute<?>[0];
        FileChannel opened =
                FileChannel.open(path, Set.of(StandardOpenOption.CREATE, StandardOpenOption.APPEND), access);
        try {
            if (endsMidLine(path)) {
                opened.write(ByteBuffer.wrap(new byte[] {'\n'}));
            }
            inode = inodeOf(path);
            return opened;
        } catch (IOException e) {
            opened.close();
            throw e;
        }
    }

    /** A crash can cut the last line short, and the next one must not be glued to it. */
    private static boolean endsMidLine(Path path) throws IOException {
        if (!Files.isRegularFile(path) || Files.size(path) == 0 || !Files.isReadable(path)) {
            return false;
        }
        try (RandomAccessFile earlier = new RandomAccessFile(path.toFile(), "r")) {
            earlier.seek(earlier.length() - 1);
            return earlier.read() != '\n';
        }
    }

    private static @Nullable Object inodeOf(Path path) throws IOException {
        try {
            return Objects.requireNonNullElse(
                    Files.readAttributes(path, BasicFileAttributes.class).fileKey(), path);
        } catch (NoSuchFileException e) {
            return null;
        }
    }
}

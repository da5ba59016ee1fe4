package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.files.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A temporary folder that only our user can enter, and that does not outlive us. */
public final class PrivateFolder implements AutoCloseable {
    /**
     * Reads the folder's name, perhaps a process id, and then waits on a pipe that only we hold. The kernel closes it
     * however we end, {@code kill -9} included, and the shell then ends that process and removes the folder.
     */
    private static final String UNDERTAKER = """
            trap '' INT TERM HUP
            read -r name || exit
            read -r pid && { read -r _; kill -9 "$pid"; }
            rm -rf -- "$1/${name:?}"
            """;

    private final @Nullable Process undertaker;
    private final Path path;

    public PrivateFolder() throws IOException {
        Path parent = Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath();
        undertaker = OpaRelease.isWindows()
                ? null
                : new ProcessBuilder("/bin/sh", "-c", UNDERTAKER, "fieldgate-undertaker", parent.toString())
                        .redirectErrorStream(true)
                        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                        .start();
        try {
            path = Files.createTempDirectory(parent, "fieldgate-");
            tell(path.getFileName().toString());
        } catch (IOException e) {
            dismiss();
            throw e;
        }
    }

    public Path path() {
        return path;
    }

    /** One process, which ends with us too. Close the folder as soon as it is gone, before another can get its id. */
    void adopt(Process process) throws IOException {
        tell(String.valueOf(process.pid()));
    }

    @Override
    public synchronized void close() {
        Folders.delete(path);
        dismiss();
    }

    private void tell(String line) throws IOException {
        if (undertaker != null) {
            undertaker.getOutputStream().write((line + "\n").getBytes(UTF_8));
            undertaker.getOutputStream().flush();
        }
    }

    private void dismiss() {
        if (undertaker != null) {
            undertaker.destroyForcibly();
        }
    }
}

package dev.fieldgate.policy;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.Folders;
import dev.fieldgate.settings.Versions;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Finds the {@code opa} program: the setting, then {@code PATH}, then our cache, and installs it there if need be. */
public final class OpaBinary {
    private static final String RELEASES = "https://github.com/open-policy-agent/opa/releases/download";
    private static final String PROGRAM = OpaRelease.isWindows() ? "opa.exe" : "opa";
    private static final Duration BUILD_TIMEOUT = Duration.ofMinutes(20);

    private final String searchPath;
    private final Path cache;
    private final URI releases;
    private final Consumer<String> progress;

    OpaBinary(String searchPath, Path cache, URI releases, Consumer<String> progress) {
        this.searchPath = searchPath;
        this.cache = cache;
        this.releases = releases;
        this.progress = progress;
    }

    /** @throws SetupException if it is nowhere and can't be installed */
    public static Path find(PolicySettings settings, Consumer<String> progress) {
        Path chosen = settings.opaBinary();
        if (chosen != null) {
            return chosen.toAbsolutePath();
        }
        String searchPath = Objects.requireNonNullElse(System.getenv("PATH"), "");
        return new OpaBinary(searchPath, Versions.cacheFolder(), URI.create(RELEASES), progress).findOrInstall();
    }

    Path findOrInstall() {
        String version = Versions.of("OPA");
        Path cached = cache.resolve("opa-" + version).resolve(PROGRAM).toAbsolutePath();
        return onPath(PROGRAM).orElseGet(() -> Files.isExecutable(cached) ? cached : install(version, cached));
    }

    private Path install(String version, Path target) {
        try {
            Path scratch = Files.createTempDirectory(Files.createDirectories(target.getParent()), "install-");
            try {
                Path fresh = scratch.resolve(PROGRAM);
                if (!build(version, scratch)) {
                    progress.accept("Downloading OPA " + version);
                    new OpaRelease(releases, version).download(fresh);
                }
                return Files.move(fresh, target, StandardCopyOption.ATOMIC_MOVE);
            } finally {
                Folders.delete(scratch);
            }
        } catch (IOException e) {
            throw new SetupException(
                    "OPA can't be installed (" + e + "). Put opa on PATH, or set policy.opa-binary", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new SetupException("Installing OPA was interrupted", e);
        }
    }

    private boolean build(String version, Path into) throws IOException, InterruptedException {
        Optional<Path> go = onPath(OpaRelease.isWindows() ? "go.exe" : "go");
        if (go.isEmpty()) {
            return false;
        }
        progress.accept("Building OPA " + version + " with Go, once; this takes a minute or two");
        ProcessBuilder command = new ProcessBuilder(
                        go.get().toString(), "install", "github.com/open-policy-agent/opa@v" + version)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT);
        command.environment().put("GOBIN", into.toString());
        Process build = command.start();
        try {
            return build.waitFor(BUILD_TIMEOUT.toSeconds(), TimeUnit.SECONDS) && build.exitValue() == 0;
        } finally {
            build.destroyForcibly();
        }
    }

    private Optional<Path> onPath(String program) {
        return Arrays.stream(searchPath.split(File.pathSeparator, -1))
                .filter(folder -> !folder.isEmpty())
                .map(folder -> Path.of(folder, program).toAbsolutePath())
                .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
                .findFirst();
    }
}

package dev.fieldgate.settings;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Properties;

/** The pinned versions of outside programs, and the folder in which they are kept. */
public final class Versions {
    private Versions() {}

    /** @param program as in {@code versions.properties}, such as {@code OPA} */
    public static String of(String program) {
        Properties versions = new Properties();
        try (InputStream in = requireNonNull(Versions.class.getResourceAsStream("/versions.properties"))) {
            versions.load(in);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return requireNonNull(versions.getProperty(program + "_VERSION"), program);
    }

    public static Path cacheFolder() {
        String cache = System.getenv("XDG_CACHE_HOME");
        String home = Objects.requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home"));
        return (cache == null || cache.isEmpty() ? Path.of(home, ".cache") : Path.of(cache)).resolve("fieldgate");
    }
}

package dev.fieldgate.harness;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;

/** Lets tests call what throws checked exceptions from lambdas and initializers. */
public final class Unchecked {
    public interface Step {
        void run() throws Exception;
    }

    private Unchecked() {}

    public static <T> T get(Callable<T> step) {
        try {
            return step.call();
        } catch (RuntimeException e) {
            throw e;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    public static void run(Step step) {
        get(() -> {
            step.run();
            return null;
        });
    }

    /** JSON in which single quotes stand for double ones. */
    public static JsonNode json(String singleQuoted) {
        return get(() -> Json.read(singleQuoted.replace('\'', '"')));
    }

    public static String resource(String name) {
        return get(() -> Files.readString(Path.of("src/test/resources", name)));
    }
}

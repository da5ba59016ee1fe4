package dev.fieldgate.policy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Asks OPA which of its built-ins can answer the same question in two ways. */
final class BuiltIns {
    /** These check a certificate against the clock, though OPA does not mark them. */
    private static final Set<String> READ_THE_CLOCK = Set.of(
            "crypto.x509.parse_and_verify_certificates", "crypto.x509.parse_and_verify_certificates_with_options");

    private static final int TIMEOUT_SECONDS = 20;

    private BuiltIns() {}

    /** Runs in the background, beside OPA's own start. */
    static CompletableFuture<Set<String>> nonDeterministic(Path binary) {
        return CompletableFuture.supplyAsync(
                () -> ask(binary),
                task -> Threads.named("opa-capabilities").newThread(task).start());
    }

    private static Set<String> ask(Path binary) {
        try {
            Process opa = new ProcessBuilder(binary.toString(), "capabilities", "--current")
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start();
            CompletableFuture.delayedExecutor(TIMEOUT_SECONDS, TimeUnit.SECONDS).execute(opa::destroyForcibly);
            Set<String> names = new HashSet<>();
            for (JsonNode builtIn :
                    Json.read(opa.getInputStream().readAllBytes()).path("builtins")) {
                if (builtIn.path("nondeterministic").asBoolean()) {
                    names.add(builtIn.path("name").asText());
                }
            }
            if (names.isEmpty()) {
                throw new IOException("opa capabilities marks no built-in as non-deterministic");
            }
            names.addAll(READ_THE_CLOCK);
            return names;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

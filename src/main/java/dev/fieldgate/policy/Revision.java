package dev.fieldgate.policy;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.net.Fetch;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** One version of the policy and the OPA that serves it. Neither ever changes: a reload starts another. */
final class Revision implements AutoCloseable {
    private static final Duration DESCRIBE_TIMEOUT = Duration.ofSeconds(20);

    private final PolicyFiles files;
    private final String name;
    private final OpaProcess opa;
    private final Shortcuts shortcuts;
    private final AtomicInteger users = new AtomicInteger();

    private Revision(PolicyFiles files, OpaProcess opa, Shortcuts shortcuts) {
        this.files = files;
        this.name = files.revision();
        this.opa = opa;
        this.shortcuts = shortcuts;
    }

    /** What stays the same from one revision to the next. */
    record Launcher(
            Vertx vertx,
            Path binary,
            PolicySettings settings,
            boolean schemaHasDirectives,
            CompletableFuture<Set<String>> nonDeterministic) {

        /** @throws SetupException if the files are not a usable policy */
        Revision launch(PolicyFiles files) {
            OpaProcess opa = OpaProcess.start(vertx, binary, files, settings);
            try {
                return new Revision(files, opa, study(opa.client()));
            } catch (RuntimeException e) {
                opa.close();
                throw e;
            }
        }

        private Shortcuts study(OpaClient opa) {
            PolicyReach reach;
            try {
                Fetch.Answer rules = Futures.await(opa.get("/v1/policies", DESCRIBE_TIMEOUT));
                if (rules.status() != 200) {
                    return Shortcuts.none("OPA did not list its rules");
                }
                reach = PolicyReach.of(rules.body().getBytes(), settings.rule());
            } catch (IOException | CompletionException e) {
                return Shortcuts.none("the rules could not be studied: " + e.getMessage());
            }
            if (!reach.isDefined()) {
                throw new SetupException(
                        "No rule in " + settings.dir() + " defines " + settings.ruleName() + " (policy.rule)");
            }
            if (reach.usesDirectiveRules() && !schemaHasDirectives) {
                throw new SetupException("The policy uses the library's directive rules, but an introspected schema"
                        + " shows no directives: set schema.path to the SDL");
            }
            return Shortcuts.of(reach, settings, nonDeterministic);
        }
    }

    PolicyFiles files() {
        return files;
    }

    String name() {
        return name;
    }

    OpaProcess opa() {
        return opa;
    }

    Shortcuts shortcuts() {
        return shortcuts;
    }

    /** Keeps {@link #retire} waiting until the work has ended. */
    <T> Future<T> during(Supplier<Future<T>> work) {
        users.incrementAndGet();
        return Futures.attempt(work).andThen(ended -> users.decrementAndGet());
    }

    /** Stops OPA once the questions that were on their way to it have their answers. Blocks. */
    void retire(Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        do {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
        } while (users.get() > 0 && System.nanoTime() - deadline < 0);
        close();
    }

    @Override
    public void close() {
        opa.close();
    }
}

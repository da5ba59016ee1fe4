package dev.fieldgate.app;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.policy.lint.PolicyLint;
import dev.fieldgate.schema.LiveSchema;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.work.Threads;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Logs what {@code fieldgate check} would find, soon after each load of the policy or the schema. */
final class PolicyWarnings implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(PolicyWarnings.class);
    private static final Duration PAUSE = Duration.ofSeconds(2);

    private final ScheduledExecutorService timer = Threads.timer("policy-warnings");
    private final AtomicBoolean policyChanged = new AtomicBoolean();
    private @Nullable Schema checked;

    PolicyWarnings(PolicySettings settings, Policy policy, LiveSchema schema) {
        policy.onReload(() -> policyChanged.set(true));
        Threads.repeat(timer, PAUSE, () -> {
            if (schema.ready()) {
                check(settings, schema.current());
            }
        });
    }

    private void check(PolicySettings settings, Schema schema) {
        if (!policyChanged.getAndSet(false) && schema == checked) {
            return;
        }
        checked = schema;
        try {
            PolicyLint.warnings(settings, schema).forEach(LOG::warn);
        } catch (SetupException e) {
            LOG.warn("The policy could not be held against the schema: " + e.getMessage());
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}

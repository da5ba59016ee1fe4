package dev.fieldgate.safelist;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.files.FileWatch;
import dev.fieldgate.files.Reloads;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.redis.SharedStore;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.work.Threads;
import dev.fieldgate.work.ThrottledLog;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The trusted operations in force. Requests read them from memory; files, the store and the schema are watched. */
public final class Safelist implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(250);

    private final SafelistSettings settings;
    private final OperationSettings limits;
    private final Supplier<Schema> schemas;
    private final @Nullable EntryStore store;
    private final List<Runnable> stops = new ArrayList<>();
    private final ThrottledLog faults = new ThrottledLog(Safelist.class);
    private List<SafelistEntry> filed = List.of();
    private List<SafelistEntry> stored = List.of();
    private volatile SafelistIndex index = SafelistIndex.EMPTY;
    private volatile boolean storeRead;

    private Safelist(
            SafelistSettings settings, OperationSettings limits, Supplier<Schema> schemas, @Nullable EntryStore store) {
        this.settings = settings;
        this.limits = limits;
        this.schemas = schemas;
        this.store = store;
        this.storeRead = store == null;
    }

    /**
     * Blocks while it reads the files, but waits neither for Redis nor for a schema.
     *
     * @param schemas throws {@link RefusedException} while there is no schema
     * @throws SetupException if a file is broken
     */
    public static Safelist open(
            SafelistSettings settings,
            OperationSettings limits,
            Supplier<Schema> schemas,
            @Nullable SharedStore redis,
            MeterRegistry meters) {
        Path file = settings.store();
        EntryStore local = file == null ? null : new FileEntryStore(file);
        Safelist safelist = new Safelist(settings, limits, schemas, redis == null ? local : new RedisEntryStore(redis));
        if (redis == null) {
            safelist.refresh();
        }
        safelist.watchFiles(meters);
        safelist.poll();
        meters.gauge(
                "fieldgate.safelist.entries", safelist, it -> it.index.entries().size());
        return safelist;
    }

    /**
     * The document with this id for this caller, or null.
     *
     * @throws RefusedException in place of null, while an enforced safelist is still loading
     */
    public @Nullable String document(String id, Identity caller) {
        boolean complete = !settings.enforce() || storeRead;
        Optional<SafelistEntry> found = index.withId(id).stream()
                .filter(entry -> entry.suits(caller))
                .max(Comparator.comparingInt(SafelistEntry::narrowness));
        if (found.isEmpty() && !complete) {
            throw stillLoading();
        }
        return found.map(SafelistEntry::document).orElse(null);
    }

    /**
     * Whether an entry for this caller is equivalent to the operation.
     *
     * @throws RefusedException in place of false, while an enforced safelist is still loading
     */
    public boolean trusts(PreparedOperation operation, Identity caller) {
        boolean complete = ready();
        for (SafelistEntry entry : index.withSignature(operation.signature())) {
            if (entry.suits(caller)) {
                return true;
            }
        }
        if (settings.enforce() && !complete) {
            throw stillLoading();
        }
        return false;
    }

    /** Whether {@link #trusts} would answer false, whatever it is asked. */
    public boolean isEmpty() {
        return ready() && index.entries().isEmpty();
    }

    /** False until the entries have met a schema and, if the safelist is enforced, Redis has answered once. */
    public boolean ready() {
        if (settings.enforce() && !storeRead) {
            return false;
        }
        SafelistIndex now = index;
        return now.entries().isEmpty() || !now.isFor(null);
    }

    /** Its methods block. */
    public SafelistEditor editor() {
        return new SafelistEditor(this, settings, limits, schemas);
    }

    @Override
    public void close() {
        stops.forEach(Runnable::run);
    }

    /** Runs an edit on up-to-date entries, and puts its outcome in force before returning. */
    synchronized <T> T edit(BiFunction<SafelistIndex, EntryStore, T> edit) {
        T outcome = edit.apply(refresh(), requireNonNull(store));
        refresh();
        return outcome;
    }

    /** @throws SetupException if the store can't be read */
    synchronized SafelistIndex refresh() {
        if (!index.isFor(schema())) {
            reindex();
        }
        List<SafelistEntry> news = store == null ? null : store.readIfChanged();
        if (news != null) {
            stored = news;
            reindex();
            storeRead = true;
        }
        return index;
    }

    private void watchFiles(MeterRegistry meters) {
        Path path = settings.path();
        if (path == null) {
            return;
        }
        FileWatch watch = new FileWatch(SafelistFiles.at(path));
        stops.add(watch::close);
        use(SafelistFiles.read(settings));
        Reloads reloads = new Reloads("safelist", meters);
        watch.start(() -> reloads.attempt(() -> use(SafelistFiles.read(settings))));
    }

    private void poll() {
        if (settings.path() == null && store == null) {
            return;
        }
        ScheduledExecutorService timer = Threads.timer("safelist");
        stops.add(timer::shutdownNow);
        Threads.repeat(timer, POLL, () -> {
            try {
                refresh();
            } catch (SetupException e) {
                faults.warn("Keeping the admin API's last known safelist entries: " + e.getMessage());
            }
        });
    }

    private synchronized void use(List<SafelistEntry> entries) {
        filed = entries;
        reindex();
    }

    private void reindex() {
        index = index.next(
                Stream.concat(filed.stream(), stored.stream().flatMap(this::withIssuer))
                        .toList(),
                schema(),
                limits);
    }

    /** An entry that was stored while there was one issuer must not be opened to a second one's client of that name. */
    private Stream<SafelistEntry> withIssuer(SafelistEntry entry) {
        try {
            return Stream.of(settings.withIssuer(entry));
        } catch (IllegalArgumentException e) {
            faults.warn("Ignoring the safelist entry " + Text.quote(entry.id()) + ": " + e.getMessage());
            return Stream.empty();
        }
    }

    private @Nullable Schema schema() {
        try {
            return schemas.get();
        } catch (RefusedException notYet) {
            return null;
        }
    }

    private static RefusedException stillLoading() {
        return ErrorCode.POLICY_UNAVAILABLE.refuse("The safelist is still loading");
    }
}

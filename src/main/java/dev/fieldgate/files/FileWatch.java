package dev.fieldgate.files;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.work.Threads;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ScheduledExecutorService;
import org.jboss.logging.Logger;

/**
 * Calls back, on its own thread, once a tree has changed and then held still. It polls, because file events miss
 * swapped links and network mounts. Create it before the first read, so that no edit falls between the two.
 */
public final class FileWatch implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(FileWatch.class);
    private static final Duration INTERVAL = Duration.ofMillis(200);

    private final FileTree tree;
    private final ScheduledExecutorService timer = Threads.timer("watch");
    private Map<Path, FileTree.Stamp> seen;
    private boolean changed;

    public FileWatch(FileTree tree) {
        this.tree = tree;
        this.seen = stamps();
    }

    public void start(Runnable onChange) {
        Threads.repeat(timer, INTERVAL, () -> poll(onChange));
    }

    private void poll(Runnable onChange) {
        Map<Path, FileTree.Stamp> now = stamps();
        if (!now.equals(seen)) {
            seen = now;
            changed = true;
        } else if (changed) {
            changed = false;
            onChange.run();
        }
    }

    /** An unreadable tree looks like an empty one here; the reload that follows reports the cause. */
    private Map<Path, FileTree.Stamp> stamps() {
        try {
            return tree.stamps();
        } catch (SetupException e) {
            LOG.debug(e.getMessage());
            return Map.of();
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}

package dev.fieldgate.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.DoubleConsumer;

/** Shows how far slow work has come: one line that is redrawn on a terminal, and a line for each quarter in a log. */
final class ProgressBar implements DoubleConsumer {
    private static final Duration QUIET = Duration.ofSeconds(3);
    private static final int WIDTH = 40;

    private final PrintWriter err;
    private final boolean terminal = isTerminal();
    private final long startedAt = System.nanoTime();
    private int drawn = -1;

    ProgressBar(PrintWriter err) {
        this.err = err;
    }

    @Override
    public void accept(double share) {
        int filled = (int) (share * WIDTH);
        int step = terminal ? filled : (int) (share * 4);
        if (System.nanoTime() - startedAt < QUIET.toNanos() || step == drawn || (share >= 1 && drawn < 0)) {
            return;
        }
        drawn = step;
        String bar = "[%s%s] %3d%%".formatted("#".repeat(filled), " ".repeat(WIDTH - filled), (int) (share * 100));
        err.print(terminal && share < 1 ? bar + "\r" : bar + "\n");
        err.flush();
    }

    /** Java's console is absent once standard output goes to a file, as a matrix's often does. */
    private static boolean isTerminal() {
        try {
            return Path.of("/dev/stderr").toRealPath().toString().matches("/dev/(pts/|tty).*");
        } catch (IOException e) {
            return false;
        }
    }
}

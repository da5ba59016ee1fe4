package dev.fieldgate.audit;

import dev.fieldgate.work.Threads;
import dev.fieldgate.work.ThrottledLog;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jboss.logging.Logger;

/**
 * Queues lines for a thread that writes them in batches, so a slow sink never blocks a request. Lines wait out a
 * failing sink; when the queue is full, {@link #record} says no, and that is counted and logged.
 */
public final class AuditLog implements Audit, AutoCloseable {
    private static final Logger LOG = Logger.getLogger(AuditLog.class);
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
    private static final Duration LAST_CHANCE = Duration.ofSeconds(3);
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern(
                    "yyyy-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private record Moment(long millis, String text) {}

    private final AuditSettings settings;
    private final AuditSink sink;
    private final Queue<byte[]> lines = new ConcurrentLinkedQueue<>();
    private final AtomicLong waitingBytes = new AtomicLong();
    private final Counter lost;
    private final ThrottledLog fullLog = new ThrottledLog(AuditLog.class);
    private final ThrottledLog sinkLog = new ThrottledLog(AuditLog.class);
    private final Thread writer = Threads.named("audit").newThread(this::writeUntilClosed);
    private volatile Moment moment = new Moment(0, "");
    private volatile boolean closing;

    public AuditLog(AuditSettings settings, MeterRegistry meters) {
        this.settings = settings;
        this.sink = new AuditSink(settings.file());
        this.lost = meters.counter("fieldgate.audit.lost");
        meters.gauge("fieldgate.audit.waiting.bytes", waitingBytes);
        writer.start();
    }

    @Override
    public boolean wantsInputs() {
        return settings.inputs();
    }

    @Override
    public boolean record(AuditRecord record) {
        if (!ready()) {
            lost.increment();
            fullLog.warn("The audit queue is full (audit.queue), so requests are refused, and have no line: "
                    + (long) lost.count() + " so far");
            return false;
        }
        byte[] line = record.toJson(now());
        waitingBytes.addAndGet(line.length + 1L);
        lines.add(line);
        return true;
    }

    public boolean ready() {
        return waitingBytes.get() < settings.queueBytes();
    }

    private String now() {
        long millis = System.currentTimeMillis();
        Moment known = moment;
        if (known.millis() != millis) {
            known = new Moment(millis, TIME.format(Instant.ofEpochMilli(millis)));
            moment = known;
        }
        return known.text();
    }

    private void writeUntilClosed() {
        ByteBuffer batch = ByteBuffer.allocate(256 * 1024);
        while (!closing || !lines.isEmpty()) {
            byte[] first = lines.peek();
            if (first == null) {
                LockSupport.parkNanos(PAUSE_NANOS);
                continue;
            }
            write(fill(first.length < batch.capacity() ? batch.clear() : ByteBuffer.allocate(first.length + 1)));
            if (batch.limit() < batch.capacity() / 2) {
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
    }

    private ByteBuffer fill(ByteBuffer batch) {
        for (byte[] line = lines.peek(); line != null && line.length < batch.remaining(); line = lines.peek()) {
            batch.put(lines.remove()).put((byte) '\n');
        }
        return batch.flip();
    }

    private void write(ByteBuffer batch) {
        while (batch.hasRemaining()) {
            try {
                sink.write(batch);
            } catch (IOException e) {
                sinkLog.warn("Audit lines can't be written, and are waiting: " + e);
                LockSupport.parkNanos(RETRY_NANOS);
            }
        }
        waitingBytes.addAndGet(-batch.limit());
    }

    @Override
    public void close() {
        closing = true;
        try {
            writer.join(LAST_CHANCE.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        if (waitingBytes.get() > 0) {
            LOG.error("Stopping with up to " + waitingBytes.get() + " bytes of audit lines that the sink did not take");
        }
    }
}

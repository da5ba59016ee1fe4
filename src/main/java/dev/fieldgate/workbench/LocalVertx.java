package dev.fieldgate.workbench;

import dev.fieldgate.work.Futures;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;

/** The small Vert.x of a command, which has no Quarkus to give it one. */
public final class LocalVertx implements AutoCloseable {
    private final Vertx vertx = Vertx.vertx(new VertxOptions()
            .setEventLoopPoolSize(1)
            .setPreferNativeTransport(true)
            .setUseDaemonThread(true)
            .setFileSystemOptions(
                    new FileSystemOptions().setFileCachingEnabled(false).setClassPathResolvingEnabled(false)));

    public Vertx get() {
        return vertx;
    }

    @Override
    public void close() {
        Futures.await(vertx.close());
    }
}

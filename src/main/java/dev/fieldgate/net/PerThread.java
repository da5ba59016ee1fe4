package dev.fieldgate.net;

import io.vertx.core.Context;
import io.vertx.core.http.HttpClient;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** One HTTP client for each event loop, so that a request and its connection never hop between threads. */
public final class PerThread {
    private static final Object OTHER_THREADS = new Object();

    private final Map<Object, HttpClient> clients = new ConcurrentHashMap<>();
    private final Supplier<HttpClient> maker;

    public PerThread(Supplier<HttpClient> maker) {
        this.maker = maker;
    }

    public HttpClient client() {
        Object owner = Context.isOnEventLoopThread() ? Thread.currentThread() : OTHER_THREADS;
        HttpClient client = clients.get(owner);
        return client != null ? client : clients.computeIfAbsent(owner, it -> maker.get());
    }

    public void close() {
        clients.values().forEach(HttpClient::close);
    }
}

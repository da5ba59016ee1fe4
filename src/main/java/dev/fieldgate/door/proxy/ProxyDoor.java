package dev.fieldgate.door.proxy;

import dev.fieldgate.door.wire.Admission;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.HttpReader;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.gate.Door;
import dev.fieldgate.gate.Ruling;
import dev.fieldgate.gate.Submission;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.upstream.Upstream;
import dev.fieldgate.upstream.UpstreamHeaders;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import org.jspecify.annotations.Nullable;

/** Takes a request at {@code /graphql} to the gate, and what the gate allows to the upstream. */
public final class ProxyDoor implements Handler<HttpServerRequest> {
    public static final String PATH = "/graphql";

    private final DoorKit kit;
    private final ProxySettings settings;
    private final Forwarder forwarder;
    private final Streams streams;

    public ProxyDoor(DoorKit kit, ProxySettings settings, Upstream upstream, UpstreamHeaders headers) {
        this.kit = kit;
        this.settings = settings;
        this.streams = new Streams(kit);
        this.forwarder = new Forwarder(kit, upstream, headers, streams, settings.replyBytes());
    }

    @Override
    public void handle(HttpServerRequest request) {
        HeaderNames.removeListedInConnection(request.headers());
        if (request.decoderResult().isSuccess() && settings.cors().apply(request)) {
            request.response().setStatusCode(204).end();
            return;
        }
        Exchange exchange = new Exchange(
                request,
                kit.begin(Door.PROXY, kit.proxies().describe(request)),
                settings.cors().isOn());
        try {
            checkIsGraphql(request);
            Admission.Lease lease = kit.admission().enter();
            exchange.hold(lease);
            admit(exchange, lease);
        } catch (RuntimeException e) {
            exchange.refuse(kit.gate().refuse(exchange.call(), null, e));
        }
    }

    /** Ends the subscriptions, which would never finish by themselves. */
    public void drain() {
        streams.drain();
    }

    private void admit(Exchange exchange, Admission.Lease lease) {
        HttpServerRequest request = exchange.request();
        Upload upload = settings.uploads() && Upload.isOne(request) ? new Upload(exchange, lease, kit, settings) : null;
        boolean[] reading = {false};
        Future<Ruling> ruling = kit.gate().admit(exchange.call(), () -> {
            reading[0] = true;
            return upload != null ? upload.read() : read(exchange, lease);
        });
        if (!reading[0] && !ruling.isComplete()) {
            // The token is still being checked, and the body must wait for that.
            request.pause();
        }
        lease.keepUntil(ruling);
        ruling.map(decided -> respond(exchange, lease, decided, upload)).onFailure(exchange::fail);
    }

    private Future<Submission> read(Exchange exchange, Admission.Lease lease) {
        if (exchange.isOver()) {
            throw ErrorCode.BAD_REQUEST.refuse("The client has gone");
        }
        HttpFacts http = exchange.call().http();
        if (!http.method().equals("POST")) {
            exchange.request().resume();
        }
        return kit.reader().read(http, lease, () -> kit.reader().receive(exchange.request(), lease));
    }

    private Ruling respond(Exchange exchange, Admission.Lease lease, Ruling ruling, @Nullable Upload upload) {
        if (exchange.isOver()) {
            return ruling;
        }
        if (ruling.batch()) {
            new Batch(exchange, lease, forwarder).answer(ruling.verdicts());
        } else if (ruling.first() instanceof Verdict.Refused refused) {
            exchange.refuse(refused.refusal());
        } else {
            forwarder.forward(exchange, lease, (Verdict.Allowed) ruling.first(), upload);
        }
        return ruling;
    }

    private static void checkIsGraphql(HttpServerRequest request) {
        if (request.decoderResult().isFailure()) {
            throw HttpReader.malformed(request.decoderResult().cause());
        }
        if (!PATH.equals(request.path())) {
            throw ErrorCode.NOT_FOUND.refuse("GraphQL is served at " + PATH);
        }
        // An offer of h2c comes with an ordinary request, which we answer in HTTP/1.1.
        String upgrade = request.getHeader(HttpHeaders.UPGRADE);
        if (upgrade != null && !upgrade.equalsIgnoreCase("h2c")) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "The only upgrade that we can inspect is a graphql-transport-ws WebSocket");
        }
    }
}

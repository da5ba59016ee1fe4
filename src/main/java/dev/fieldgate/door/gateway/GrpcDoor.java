package dev.fieldgate.door.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.gate.Door;
import dev.fieldgate.net.HttpFacts;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.MultiMap;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.Http2Settings;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.grpc.common.GrpcStatus;
import io.vertx.grpc.common.MessageSizeOverflowException;
import io.vertx.grpc.server.GrpcServer;
import io.vertx.grpc.server.GrpcServerOptions;
import io.vertx.grpc.server.GrpcServerRequest;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** Envoy's {@code Authorization/Check}. */
public final class GrpcDoor implements Handler<HttpServerRequest> {
    private static final String CHECK = "/envoy.service.auth.v3.Authorization/Check";
    private static final int MESSAGE_EXTRA_BYTES = 256 * 1024;
    private static final int OVERWRITE_IF_EXISTS_OR_ADD = 2;

    private final DoorKit kit;
    private final Checkpoint checkpoint;
    private final GrpcServerOptions options;

    private GrpcDoor(DoorKit kit, Checkpoint checkpoint) {
        this.kit = kit;
        this.checkpoint = checkpoint;
        this.options = new GrpcServerOptions().setMaxMessageSize(kit.limits().bodyBytes() + MESSAGE_EXTRA_BYTES);
    }

    /** Blocks until it listens. */
    public static Listener listen(DoorKit kit, GatewaySettings settings, Checkpoint checkpoint) {
        HttpServerOptions options = Listener.options(settings.host(), settings.grpcPort())
                .setHttp2ClearTextEnabled(true)
                .setInitialSettings(
                        new Http2Settings().setMaxConcurrentStreams(kit.limits().requests()));
        return Listener.start(kit.vertx(), options, kit.limits(), new GrpcDoor(kit, checkpoint));
    }

    @Override
    public void handle(HttpServerRequest request) {
        if (request.version() != HttpVersion.HTTP_2 || !CHECK.equals(request.path())) {
            // A gRPC client reads this as UNIMPLEMENTED, and a gateway that came over HTTP as a refusal.
            request.response().setStatusCode(404).end("This port serves only gRPC's " + CHECK + "\n");
            return;
        }
        GrpcServer.server(kit.vertx(), options)
                .callHandler(call -> check(request, call))
                .handle(request);
    }

    private void check(HttpServerRequest request, GrpcServerRequest<Buffer, Buffer> call) {
        Future<Buffer> message = receive(call);
        checkpoint
                .check(
                        Door.GRPC,
                        request,
                        lease -> message.map(bytes -> {
                            lease.holdBytes(bytes.length());
                            return describe(parse(bytes).getAttributes());
                        }))
                .onSuccess(answer -> {
                    if (!request.response().closed() && !request.response().ended()) {
                        call.response().end(Buffer.buffer(responseOf(answer).toByteArray()));
                    }
                });
    }

    private Future<Buffer> receive(GrpcServerRequest<Buffer, Buffer> call) {
        Promise<Buffer> message = Promise.promise();
        long timer = kit.vertx()
                .setTimer(
                        kit.limits().readTimeout().toMillis(),
                        id -> message.tryFail(kit.reader().tooSlow()));
        Runnable cutOff = () ->
                message.tryFail(ErrorCode.BAD_REQUEST.refuse("The gateway sent no whole, uncompressed CheckRequest"));
        // Taken as it was sent, since the library would inflate a compressed message without a bound.
        call.messageHandler(received -> {
            if (received.encoding() == null || received.encoding().equals("identity")) {
                message.tryComplete(received.payload());
            }
        });
        call.invalidMessageHandler(invalid -> {
            if (invalid instanceof MessageSizeOverflowException) {
                message.tryFail(ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                        "The body is larger than " + kit.limits().bodyBytes() + " bytes (limits.body)"));
            }
            cutOff.run();
        });
        call.errorHandler(error -> cutOff.run())
                .exceptionHandler(failure -> cutOff.run())
                .endHandler(end -> cutOff.run());
        return message.future().andThen(ended -> kit.vertx().cancelTimer(timer));
    }

    private static ExtAuthz.CheckRequest parse(Buffer message) {
        try {
            return ExtAuthz.CheckRequest.parseFrom(message.getBytes());
        } catch (InvalidProtocolBufferException e) {
            throw ErrorCode.BAD_REQUEST.refuse("The message is not a CheckRequest");
        }
    }

    private Described describe(ExtAuthz.Attributes attributes) {
        ExtAuthz.HttpRequest http = attributes.getRequest().getHttp();
        MultiMap headers = headersOf(http);
        String source = attributes.getSource().getAddress().getSocketAddress().getAddress();
        // The source is the last hop, and only a trusted one's X-Forwarded-For leads further back.
        List<String> hops = Stream.concat(headers.getAll("x-forwarded-for").stream(), Stream.of(source))
                .toList();
        HttpFacts facts = Described.facts(
                http.getMethod(),
                http.getScheme(),
                http.getHost(),
                http.getPath(),
                headers,
                kit.proxies().clientBehind(source, hops));
        boolean asText = http.getRawBody().isEmpty();
        ByteString body = asText ? http.getBody() : http.getRawBody();
        // HTTP/2 needs no header to announce a body.
        if (!body.isEmpty() && !headers.contains(HttpHeaders.CONTENT_LENGTH)) {
            headers.set(HttpHeaders.CONTENT_LENGTH, String.valueOf(body.size()));
        }
        return new Described(
                facts,
                () -> Future.succeededFuture(Described.whole(body.toByteArray(), headers)),
                asText && !body.isEmpty());
    }

    private static MultiMap headersOf(ExtAuthz.HttpRequest http) {
        MultiMap headers = HttpHeaders.headers();
        BiConsumer<String, ByteString> add = (name, value) -> {
            if (!name.startsWith(":") || name.equals(":authority")) {
                Described.addHeader(
                        headers, name.startsWith(":") ? "host" : name, value.toString(StandardCharsets.ISO_8859_1));
            }
        };
        http.getHeadersMap().forEach((name, value) -> add.accept(name, ByteString.copyFromUtf8(value)));
        for (ExtAuthz.Header header : http.getHeaderMap().getHeadersList()) {
            add.accept(header.getKey(), header.getRawValue().isEmpty() ? header.getValueBytes() : header.getRawValue());
        }
        return headers;
    }

    private static ExtAuthz.CheckResponse responseOf(Answer answer) {
        ExtAuthz.CheckResponse.Builder response = ExtAuthz.CheckResponse.newBuilder();
        if (answer instanceof Answer.Pass pass) {
            return response.setStatus(status(GrpcStatus.OK.code))
                    .setOkResponse(ExtAuthz.Allowed.newBuilder()
                            .addAllHeaders(edits(pass.set()))
                            .addAllHeadersToRemove(pass.remove())
                            .addAllResponseHeadersToAdd(edits(pass.responseHeaders())))
                    .build();
        }
        Answer.Stop stop = (Answer.Stop) answer;
        return response.setStatus(status(
                        stop.status() == 401 ? GrpcStatus.UNAUTHENTICATED.code : GrpcStatus.PERMISSION_DENIED.code))
                .setDeniedResponse(ExtAuthz.Denied.newBuilder()
                        .setStatus(status(stop.status()))
                        .addAllHeaders(edits(stop.headers()))
                        .setBody(stop.body().toString()))
                .build();
    }

    private static ExtAuthz.Status status(int code) {
        return ExtAuthz.Status.newBuilder().setCode(code).build();
    }

    /** Our header values hold one octet in each character, and a protobuf string is UTF-8. */
    private static List<ExtAuthz.HeaderEdit> edits(Map<String, String> headers) {
        return headers.entrySet().stream()
                .map(header -> ExtAuthz.HeaderEdit.newBuilder()
                        .setHeader(ExtAuthz.Header.newBuilder()
                                .setKey(header.getKey())
                                .setValue(new String(header.getValue().getBytes(StandardCharsets.ISO_8859_1), UTF_8)))
                        .setAppendAction(OVERWRITE_IF_EXISTS_OR_ADD)
                        .build())
                .toList();
    }
}

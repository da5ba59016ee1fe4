package dev.fieldgate.door.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.door.wire.DoorKit;
import dev.fieldgate.door.wire.HttpReader;
import dev.fieldgate.door.wire.WireSettings;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.gate.Door;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HttpFacts;
import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Answers Kong Enterprise's {@code opa} plugin as OPA would: always 200, with the verdict inside. */
final class KongDoor {
    private static final List<String> ENTITIES = List.of("consumer", "route", "service");
    /** Kong's PDK gives no more than these, and leaves the rest out without a word. */
    private static final int MAX_HEADERS = 100;
    /** The body comes escaped, and may come a second time as {@code parsed_body}. */
    private static final int ENVELOPE_PER_BODY = 3;

    private static final int ENVELOPE_EXTRA_BYTES = 256 * 1024;

    private final DoorKit kit;
    private final Checkpoint checkpoint;
    private final HttpReader envelopes;

    KongDoor(DoorKit kit, Checkpoint checkpoint) {
        this.kit = kit;
        this.checkpoint = checkpoint;
        WireSettings limits = kit.limits();
        WireSettings wider = limits.withBodyBytes(ENVELOPE_PER_BODY * limits.bodyBytes() + ENVELOPE_EXTRA_BYTES);
        this.envelopes = new HttpReader(kit.vertx(), wider, kit.workers());
    }

    Future<ObjectNode> ask(HttpServerRequest request) {
        MultiMap callerHeaders = HttpHeaders.headers();
        return checkpoint
                .check(
                        Door.KONG,
                        request,
                        lease -> envelopes
                                .receive(request, lease)
                                .compose(bytes -> kit.workers().runIfLarge(bytes.length, () -> {
                                    lease.holdTree(bytes, kit.limits().jsonTokens());
                                    Described described = describe(envelopes
                                            .requests()
                                            .parse(bytes, "The request, as Kong sent it,")
                                            .path("input"));
                                    callerHeaders.addAll(described.http().headers());
                                    return described;
                                })))
                .map(answer -> Json.object().set("result", resultOf(answer, callerHeaders)));
    }

    /** The plugin can only set headers, so what should be removed is set to nothing. */
    private static ObjectNode resultOf(Answer answer, MultiMap callerHeaders) {
        ObjectNode result = Json.object().put("allow", answer instanceof Answer.Pass);
        ObjectNode headers = result.putObject("headers");
        if (answer instanceof Answer.Stop stop) {
            stop.headers().forEach(headers::put);
            return result.put("status", stop.status()).set("message", stop.body());
        }
        Answer.Pass pass = (Answer.Pass) answer;
        pass.set()
                .forEach((name, octets) ->
                        headers.put(name, new String(octets.getBytes(StandardCharsets.ISO_8859_1), UTF_8)));
        pass.remove().stream().filter(callerHeaders::contains).forEach(name -> headers.put(name, ""));
        return result;
    }

    private static Described describe(JsonNode input) {
        JsonNode http = input.path("request").path("http");
        if (!http.path("method").isTextual() || !http.path("path").isTextual()) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "input.request.http needs a method and a path, as Kong's opa plugin sends them");
        }
        MultiMap headers = headersOf(http.path("headers"));
        Map<String, JsonNode> entities = new LinkedHashMap<>();
        ENTITIES.stream().filter(input::hasNonNull).forEach(key -> entities.put(key, input.get(key)));
        HttpFacts facts = new HttpFacts(
                http.path("method").asText(),
                http.path("scheme").asText("http"),
                http.path("host").asText("localhost"),
                http.path("port").asInt(80),
                http.path("path").asText(),
                queryOf(http.path("querystring")),
                headers,
                input.path("client_ip").asText(),
                entities);
        return new Described(facts, () -> Future.succeededFuture(bodyOf(http, headers)), false);
    }

    private static MultiMap headersOf(JsonNode json) {
        MultiMap headers = HttpHeaders.headers();
        json.properties()
                .forEach(header -> each(header.getValue())
                        .forEach(value -> Described.addHeader(
                                headers,
                                header.getKey(),
                                new String(value.asText().getBytes(UTF_8), StandardCharsets.ISO_8859_1))));
        if (headers.entries().size() >= MAX_HEADERS) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse(
                    "Behind Kong's opa plugin, a request must have fewer than " + MAX_HEADERS + " headers");
        }
        return headers;
    }

    /** Kong has decoded the URL, so we can't tell an encoded ";" from one at which an upstream starts a parameter. */
    private static @Nullable String queryOf(JsonNode parameters) {
        StringJoiner query = new StringJoiner("&");
        for (Map.Entry<String, JsonNode> parameter : parameters.properties()) {
            String name = URLEncoder.encode(parameter.getKey(), UTF_8);
            each(parameter.getValue())
                    .forEach(value -> query.add(
                            value.isBoolean() ? name : name + "=" + URLEncoder.encode(value.asText(), UTF_8)));
        }
        if (query.toString().contains("%3B")) {
            throw ErrorCode.BAD_REQUEST.refuse("Behind Kong's opa plugin, send a request that holds a ; with POST");
        }
        return query.length() == 0 ? null : query.toString();
    }

    private static byte[] bodyOf(JsonNode http, MultiMap headers) {
        if (!http.path("body").isTextual()) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "Kong sent no body: it needs include_body_in_opa_input, and a client_body_buffer_size that holds the body");
        }
        byte[] body = http.path("body").textValue().getBytes(UTF_8);
        if (http.path("body_size").asLong(body.length) != body.length) {
            throw ErrorCode.BAD_REQUEST.refuse("The body that Kong sent is not body_size bytes long");
        }
        return Described.whole(body, headers);
    }

    private static Stream<JsonNode> each(JsonNode oneOrMany) {
        return oneOrMany.isArray() ? oneOrMany.valueStream() : Stream.of(oneOrMany);
    }
}

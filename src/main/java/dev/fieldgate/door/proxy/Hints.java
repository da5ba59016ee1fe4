package dev.fieldgate.door.proxy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Gate;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Hides an upstream's "did you mean" from callers who may not introspect. Our own errors suggest nothing, and the
 * upstream only gets valid operations, so it has hints to give only while its schema and ours differ.
 */
public final class Hints {
    private static final String MARK = "Did you mean ";
    private static final Buffer DATA = Buffer.buffer("{\"data\"");

    private static final int MAX_INFLATED = 64 * 1024;

    private final Gate gate;

    public Hints(Gate gate) {
        this.gate = gate;
    }

    /** Null unless the bytes are a JSON object with {@code data} or {@code errors}. */
    static @Nullable ObjectNode asGraphqlResponse(byte[] bytes) {
        try {
            return Json.read(bytes) instanceof ObjectNode reply && (reply.has("data") || reply.has("errors"))
                    ? reply
                    : null;
        } catch (IOException e) {
            return null;
        }
    }

    /** The parsed reply if it may hold a hint; quickly null for an ordinary one. */
    static @Nullable ObjectNode withHints(Buffer sent) {
        Buffer body =
                sent.length() > 2 && sent.getUnsignedShortLE(0) == GZIPInputStream.GZIP_MAGIC ? inflate(sent) : sent;
        return hasData(body) || !body.toString(StandardCharsets.ISO_8859_1).contains(MARK)
                ? null
                : asGraphqlResponse(body.getBytes());
    }

    /** Changes the reply. One with data has been executed, so its errors are the resolvers' own, and stay. */
    public Future<ObjectNode> hide(Call call, Identity identity, ObjectNode reply) {
        if (reply.hasNonNull("data") || !reply.path("errors").toString().contains(MARK)) {
            return Future.succeededFuture(reply);
        }
        return gate.mayIntrospect(call, identity).map(may -> {
            if (!may) {
                strip(reply.path("errors"));
            }
            return reply;
        });
    }

    /** Gives an ordinary reply's start alone, which is all that is needed to see that it is one. */
    private static Buffer inflate(Buffer packed) {
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed.getBytes()))) {
            Buffer start = Buffer.buffer(in.readNBytes(DATA.length() + 2));
            return hasData(start) ? start : start.appendBytes(in.readNBytes(MAX_INFLATED));
        } catch (IOException e) {
            return packed;
        }
    }

    private static boolean hasData(Buffer body) {
        return body.length() > DATA.length() + 1
                && body.slice(0, DATA.length()).equals(DATA)
                && body.getByte(DATA.length() + 1) == '{';
    }

    /** Development servers repeat the message in a stack trace, so every string is searched. */
    private static void strip(JsonNode node) {
        node.properties().forEach(member -> member.setValue(stripped(member.getValue())));
        if (node instanceof ArrayNode items) {
            for (int index = 0; index < items.size(); index++) {
                items.set(index, stripped(items.get(index)));
            }
        }
    }

    private static JsonNode stripped(JsonNode node) {
        strip(node);
        int hint = node.isTextual() ? node.textValue().indexOf(MARK) : -1;
        return hint < 0
                ? node
                : TextNode.valueOf(node.textValue().substring(0, hint).stripTrailing());
    }
}

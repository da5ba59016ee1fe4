package dev.fieldgate.door.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.faults.Fuzz;
import dev.fieldgate.json.Json;
import io.vertx.core.buffer.Buffer;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

class UploadFuzzTest {
    private static final List<String> WORDS = List.of(
            "\r\n",
            "\n",
            "--edge",
            "\r\n--edge\r\n",
            "\r\n--edge--",
            "\"",
            "\\",
            "null",
            "\"0\"",
            "\"map\"",
            "\"operations\"",
            "\"query\"",
            "\"variables\"",
            "\"variables.note\"",
            "\"variables.more.1\"",
            "\"variables.more.00\"",
            "\"variables.__proto__\"",
            "\r\nContent-Transfer-Encoding: base64",
            "\r\nContent-Disposition: form-data; name=\"operations\"",
            "\"a\\\"; name=\\\"map\"");

    private record Forwarded(String contentType, String body, JsonNode judged) {}

    @Property(tries = 10, seed = "4", shrinking = ShrinkingMode.OFF)
    void whatIsForwardedOfAMutatedUploadReadsAsTheSameUpload(@ForAll Random random) {
        Fuzz.readMutations(
                random,
                List.of(Fuzz.UPLOAD),
                WORDS,
                body -> forward("multipart/form-data; boundary=edge", body, 1 + random.nextInt(600)),
                (body, first) -> {
                    Forwarded again = forward(first.contentType(), first.body(), Integer.MAX_VALUE);
                    assertThat(again.judged()).isEqualTo(first.judged());
                    assertThat(withoutBoundary(again)).isEqualTo(withoutBoundary(first));
                });
    }

    private static Forwarded forward(String contentType, String body, int chunk) {
        UploadParts parts = new UploadParts(contentType, Fuzz.READER, 10_000, 10);
        for (long from = 0; from < body.length(); from += chunk) {
            String piece = body.substring((int) from, (int) Math.min(body.length(), from + chunk));
            parts.feed(Buffer.buffer(piece.getBytes(ISO_8859_1)));
        }
        Buffer closing = parts.closing();
        JsonNode sent = Fuzz.READER.parse(parts.operations(), "operations");
        JsonNode judged = sent.deepCopy();
        parts.map().mark(judged);
        assertThat(judged.path("query")).isEqualTo(sent.path("query"));
        JsonNode written = judged.deepCopy();
        parts.map().unmark(written);
        assertThat(written).isEqualTo(sent);
        Buffer whole = parts.opening(Json.bytes(written))
                .appendBuffer(parts.takeFiles())
                .appendBuffer(closing);
        return new Forwarded(parts.contentType(), whole.toString(ISO_8859_1), judged);
    }

    private static String withoutBoundary(Forwarded upload) {
        return upload.body().replace(upload.contentType().split("=", 2)[1], "");
    }
}

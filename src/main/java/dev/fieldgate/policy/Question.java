package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.cache.Bytes;
import dev.fieldgate.json.Digested;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A request to OPA, <code>{"input":{…}}</code>, in pieces: a cached answer needs only its key, and never its text. */
final class Question {
    private static final byte[] START = "{\"input\":{".getBytes(UTF_8);
    private static final byte[] END = "}}".getBytes(UTF_8);
    private static final int LONGEST_VERBATIM = 512;

    /** No JSON holds this byte, so no text can pass for a digest. */
    private static final byte[] DIGEST_FOLLOWS = {0};

    private final List<byte[]> text = new ArrayList<>();
    private final List<Digested> values = new ArrayList<>();

    void add(String key, Digested value) {
        text.add(((text.isEmpty() ? "\"" : ",\"") + key + "\":").getBytes(UTF_8));
        text.add(value.json());
        values.add(value);
    }

    byte[] body() {
        return join(START, text, END);
    }

    /** Equal for two questions exactly when their bodies are. A long member is there as its SHA-256. */
    Bytes key() {
        List<byte[]> pieces = new ArrayList<>();
        for (int member = 0; member < values.size(); member++) {
            Digested value = values.get(member);
            pieces.add(text.get(2 * member));
            if (value.json().length > LONGEST_VERBATIM) {
                pieces.add(DIGEST_FOLLOWS);
                pieces.add(value.digest());
            } else {
                pieces.add(value.json());
            }
        }
        return new Bytes(join(START, pieces, END));
    }

    private static byte[] join(byte[] start, List<byte[]> pieces, byte[] end) {
        int length = start.length + end.length;
        for (byte[] piece : pieces) {
            length += piece.length;
        }
        ByteBuffer whole = ByteBuffer.allocate(length).put(start);
        pieces.forEach(whole::put);
        return whole.put(end).array();
    }
}

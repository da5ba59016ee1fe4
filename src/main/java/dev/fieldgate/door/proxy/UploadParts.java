package dev.fieldgate.door.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.fieldgate.door.wire.RequestReader;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import io.vertx.core.buffer.Buffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.resteasy.reactive.common.util.CaseInsensitiveMap;
import org.jboss.resteasy.reactive.server.core.multipart.MultipartParser;
import org.jspecify.annotations.Nullable;

/**
 * Reads a multipart upload piece by piece: {@code operations}, {@code map}, then the files that the map names. It
 * writes the files out again under a boundary of ours, so the upstream finds no part that we did not see.
 */
final class UploadParts implements MultipartParser.PartHandler {
    private static final Pattern BOUNDARY = Pattern.compile(
            "multipart/form-data\\s*;(?:\\s*charset=[\\w-]+\\s*;)?\\s*boundary=\"?([\\w'()+,./:=? -]{1,70}?)\"?\\s*(?:;.*)?",
            Pattern.CASE_INSENSITIVE);
    /** Either value may be quoted or bare; a group holds it without its quotes. */
    private static final Pattern DISPOSITION = Pattern.compile(
            "form-data;\\s*name=(\"?)(?<name>[\\w.-]+)\\1(?=;|\\s*$)"
                    + "(?:;\\s*filename=(?:\"(?<quoted>(?:[^\"\\\\]|\\\\.){0,500}+)\"|(?<bare>[^\";\\s]{1,500})))?.*",
            Pattern.CASE_INSENSITIVE);

    private static final Pattern MEDIA_TYPE = Pattern.compile("[\\w.+-]+/[\\w.+-]+(; ?charset=[\\w-]+)?");
    private static final int MAX_BYTES_BETWEEN_PARTS = 64 * 1024;

    private final String boundary = "fieldgate-" + UUID.randomUUID();
    private final MultipartParser.ParseState parser;
    private final RequestReader reader;
    private final long maxFieldBytes;
    private final int maxFiles;
    private final Buffer operations = Buffer.buffer();
    private final Buffer mapText = Buffer.buffer();
    private @Nullable UploadMap map;
    private Set<String> awaitedFiles = Set.of();
    private Buffer files = Buffer.buffer();
    private int part = -1;
    private long bytesSinceData;

    UploadParts(String contentType, RequestReader reader, long maxFieldBytes, int maxFiles) {
        Matcher theirs = BOUNDARY.matcher(contentType);
        if (!theirs.matches()) {
            throw bad("The upload's Content-Type has no usable boundary");
        }
        this.parser = MultipartParser.beginParse(this, theirs.group(1).getBytes(UTF_8), UTF_8.name());
        this.reader = reader;
        this.maxFieldBytes = maxFieldBytes;
        this.maxFiles = maxFiles;
    }

    /** @throws RefusedException if the upload is malformed */
    void feed(Buffer chunk) {
        if (parser.isComplete()) {
            return;
        }
        bytesSinceData += chunk.length();
        try {
            parser.parse(ByteBuffer.wrap(chunk.getBytes()));
        } catch (RefusedException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            throw bad("The upload is not valid multipart/form-data");
        }
        if (bytesSinceData > MAX_BYTES_BETWEEN_PARTS) {
            throw bad("A part of the upload has too long a head");
        }
    }

    /** Null until that part has been read. */
    @Nullable
    UploadMap map() {
        return map;
    }

    byte[] operations() {
        return operations.getBytes();
    }

    String contentType() {
        return "multipart/form-data; boundary=" + boundary;
    }

    /** The first two parts for the upstream. */
    Buffer opening(byte[] judgedOperations) {
        return Buffer.buffer("--" + boundary + "\r\nContent-Disposition: form-data; name=\"operations\"\r\n\r\n")
                .appendBytes(judgedOperations)
                .appendString("\r\n--" + boundary + "\r\nContent-Disposition: form-data; name=\"map\"\r\n\r\n")
                .appendBytes(requireNonNull(map).toJson());
    }

    /** What has been written for the upstream since the last call. */
    Buffer takeFiles() {
        Buffer taken = files;
        files = Buffer.buffer();
        return taken;
    }

    /** @throws RefusedException if the upload ended early */
    Buffer closing() {
        if (!parser.isComplete() || map == null || !awaitedFiles.isEmpty()) {
            throw bad("The upload ended before operations, map and every file in the map had arrived");
        }
        return Buffer.buffer("\r\n--" + boundary + "--\r\n");
    }

    @Override
    public void beginPart(CaseInsensitiveMap<String> headers) {
        part++;
        Matcher disposition =
                DISPOSITION.matcher(Objects.requireNonNullElse(headers.getFirst("content-disposition"), ""));
        String name = disposition.matches() ? disposition.group("name") : "";
        if (part < 2 && !name.equals(part == 0 ? "operations" : "map")) {
            throw bad("An upload starts with the parts operations and map, in that order");
        }
        String coding = headers.getFirst("content-transfer-encoding");
        if (coding != null && !coding.matches("(?i)binary|[78]bit")) {
            throw bad("An upload's parts can't have a transfer encoding");
        }
        if (part >= 2) {
            beginFile(name, name.isEmpty() ? name : fileNameIn(disposition), headers.getFirst("content-type"));
        }
    }

    /** Never blank: some servers take a part with no file name for text, and would put that into the variable. */
    private static String fileNameIn(Matcher disposition) {
        String given = disposition.group(disposition.group("quoted") != null ? "quoted" : "bare");
        return given == null || given.isBlank() ? disposition.group("name") : given;
    }

    private void beginFile(String name, String fileName, @Nullable String type) {
        if (!awaitedFiles.remove(name)) {
            throw bad("The part " + Text.quote(name) + " is not in the map, or comes twice");
        }
        String plainName = fileName.replaceAll("[\\p{Cntrl}\"\\\\]", "_");
        String plainType = type != null && MEDIA_TYPE.matcher(type).matches() ? type : "application/octet-stream";
        files.appendString(
                "\r\n--%s\r\nContent-Disposition: form-data; name=\"%s\"; filename=\"%s\"\r\nContent-Type: %s\r\n\r\n"
                        .formatted(boundary, name, plainName, plainType));
    }

    @Override
    public void data(ByteBuffer data) {
        byte[] bytes = new byte[data.remaining()];
        data.get(bytes);
        bytesSinceData = 0;
        (part >= 2 ? files : part == 0 ? operations : mapText).appendBytes(bytes);
        if (operations.length() + (long) mapText.length() > maxFieldBytes) {
            throw ErrorCode.PAYLOAD_TOO_LARGE.refuse(
                    "operations and map are larger than " + maxFieldBytes + " bytes (limits.body)");
        }
    }

    @Override
    public void endPart() {
        if (part == 1) {
            map = new UploadMap(reader.parse(mapText.getBytes(), "map"), maxFiles);
            awaitedFiles = map.fileNames();
        }
    }

    private static RefusedException bad(String message) {
        return ErrorCode.BAD_REQUEST.refuse(message);
    }
}

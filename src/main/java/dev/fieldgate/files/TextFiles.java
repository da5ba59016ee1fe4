package dev.fieldgate.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.error.SetupException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Reads text as editors save it: UTF-8, or UTF-16, with or without a byte-order mark. */
public final class TextFiles {
    public static final long MAX_BYTES = 64L << 20;

    private TextFiles() {}

    /** @throws SetupException naming the file, if it is missing, too large or in another encoding */
    public static String read(Path file) {
        try {
            if (Files.size(file) > MAX_BYTES) {
                throw new SetupException(file + " is larger than " + (MAX_BYTES >> 20) + " MiB");
            }
            return decode(Files.readAllBytes(file));
        } catch (CharacterCodingException e) {
            throw new SetupException(file + " is neither UTF-8 nor UTF-16: save it as UTF-8", e);
        } catch (NoSuchFileException e) {
            throw new SetupException(file + " does not exist", e);
        } catch (IOException e) {
            throw new SetupException(file + " can't be read: " + e, e);
        }
    }

    /** As {@link #read}. */
    public static String readStandardInput() {
        try {
            byte[] bytes = System.in.readNBytes((int) MAX_BYTES + 1);
            if (bytes.length > MAX_BYTES) {
                throw new SetupException("Standard input is larger than " + (MAX_BYTES >> 20) + " MiB");
            }
            return decode(bytes);
        } catch (IOException e) {
            throw new SetupException("Standard input can't be read as UTF-8 or UTF-16: " + e, e);
        }
    }

    private static String decode(byte[] bytes) throws CharacterCodingException {
        String text =
                charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        String unmarked = text.startsWith("\uFEFF") ? text.substring(1) : text;
        // Where lines end in a carriage return alone, OPA would take all after a comment for more of it.
        return unmarked.contains("\n") ? unmarked : unmarked.replace('\r', '\n');
    }

    /** Every format read here starts with ASCII, so a zero among the first two bytes marks UTF-16 too. */
    private static Charset charsetOf(byte[] bytes) {
        if (bytes.length < 2) {
            return UTF_8;
        }
        int first = bytes[0] & 0xFF;
        int second = bytes[1] & 0xFF;
        if ((first == 0xFF && second == 0xFE) || second == 0) {
            return StandardCharsets.UTF_16LE;
        }
        return (first == 0xFE && second == 0xFF) || first == 0 ? StandardCharsets.UTF_16BE : UTF_8;
    }
}

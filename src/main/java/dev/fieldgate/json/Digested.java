package dev.fieldgate.json;

import dev.fieldgate.files.Sha256;
import dev.fieldgate.work.Lazy;

/** A piece of JSON that is used again and again, with its SHA-256, which stands for it in a cache key. */
public final class Digested {
    private final byte[] json;
    private final Lazy<byte[]> digest;

    /** Keeps the array, which nobody may change afterwards. */
    public Digested(byte[] json) {
        this.json = json;
        this.digest = new Lazy<>(() -> Sha256.digest().digest(json));
    }

    public byte[] json() {
        return json;
    }

    public byte[] digest() {
        return digest.get();
    }
}

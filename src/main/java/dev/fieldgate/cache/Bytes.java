package dev.fieldgate.cache;

import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Bytes as a cache key. It is ordered, so that keys which a caller made collide stay cheap to look up. */
public final class Bytes implements Comparable<Bytes> {
    private final byte[] value;
    private final int hash;

    /** Keeps the array, which nobody may change afterwards. */
    public Bytes(byte[] value) {
        CRC32C checksum = new CRC32C();
        checksum.update(value, 0, value.length);
        this.value = value;
        this.hash = (int) checksum.getValue();
    }

    public int length() {
        return value.length;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Bytes bytes && Arrays.equals(value, bytes.value);
    }

    @Override
    public int hashCode() {
        return hash;
    }

    @Override
    public int compareTo(Bytes other) {
        return Arrays.compare(value, other.value);
    }
}

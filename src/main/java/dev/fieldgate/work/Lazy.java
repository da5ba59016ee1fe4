package dev.fieldgate.work;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value made on first use. Two threads may both make it, so making it must have no side effects. */
public final class Lazy<T> {
    private final Supplier<T> maker;
    private volatile @Nullable T value;

    public Lazy(Supplier<T> maker) {
        this.maker = maker;
    }

    public T get() {
        T known = value;
        if (known == null) {
            known = maker.get();
            value = known;
        }
        return known;
    }
}

package dev.fieldgate.safelist;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps the admin API's entries. Every method blocks, and throws {@link SetupException} if the store fails. */
interface EntryStore {
    /** All entries, or null if they are as at the last call. */
    @Nullable
    List<SafelistEntry> readIfChanged();

    /** False if an entry has this one's key. */
    boolean add(SafelistEntry entry);

    /** False if no entry has this key. */
    boolean remove(String key);
}

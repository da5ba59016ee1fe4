package dev.fieldgate.safelist;

import dev.fieldgate.error.Text;
import dev.fieldgate.settings.SettingsReader;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where trusted operations come from, and who may add to them.
 *
 * @param store the file that keeps the admin API's entries when there is no Redis
 * @param issuer whose client is meant by an entry that names a client and no issuer
 * @param severalIssuers whether a client's name alone is ambiguous
 */
public record SafelistSettings(
        @Nullable Path path,
        boolean enforce,
        @Nullable Path store,
        long storeBytes,
        @Nullable String adminToken,
        @Nullable String issuer,
        boolean severalIssuers) {
    static final String DEFAULT_STORE = "fieldgate-safelist.json";

    public static SafelistSettings read(SettingsReader settings) {
        Path path = settings.existingPath(
                "safelist.path",
                "Trusted operations: a `.graphql` file, an Apollo manifest, a map of id to document, or a folder of them. Reloaded on change");
        boolean enforce = settings.flag(
                "safelist.enforce",
                false,
                "true: refuse every operation that the safelist does not have for its caller");
        String issuer = settings.text(
                "safelist.issuer",
                "With several issuers: the one whose client is meant where an entry names a client and no issuer");
        Path store = settings.path(
                "safelist.store",
                "Without Redis: the file that keeps the admin API's entries. With `admin.token` it defaults to `"
                        + DEFAULT_STORE + "` in the working folder");
        long storeBytes = settings.size("safelist.store-size", "8MiB", "Room for the admin API's entries");
        String token = settings.text("admin.token", "Bearer token of the admin API, which is off without one");
        return new SafelistSettings(
                path,
                enforce,
                store == null && token != null ? Path.of(DEFAULT_STORE) : store,
                storeBytes,
                token,
                issuer,
                issuerCount(settings) > 1);
    }

    private static int issuerCount(SettingsReader settings) {
        return settings.groups("oidc.issuers").size()
                + (settings.groups("oidc").contains("issuer") ? 1 : 0)
                + (settings.groups("auth-service").contains("url") ? 1 : 0);
    }

    /**
     * The entry with its issuer filled in.
     *
     * @throws IllegalArgumentException if its client could be any of several issuers'
     */
    SafelistEntry withIssuer(SafelistEntry entry) {
        if (entry.client() == null || entry.issuer() != null) {
            return entry;
        }
        if (issuer == null && severalIssuers) {
            throw new IllegalArgumentException("several issuers may have a client " + Text.quote(entry.client())
                    + ": give the entry an issuer, or set safelist.issuer");
        }
        return new SafelistEntry(entry.id(), entry.document(), entry.client(), issuer, entry.file(), entry.line());
    }

    /** Leaves out the token. */
    @Override
    public String toString() {
        return "SafelistSettings[" + path + "]";
    }
}

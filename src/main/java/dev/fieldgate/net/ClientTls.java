package dev.fieldgate.net;

import dev.fieldgate.files.TextFiles;
import dev.fieldgate.settings.SettingsReader;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.ClientOptionsBase;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** How to trust a server that we call, and how to prove ourselves to it. All three files are PEM. */
public record ClientTls(
        @Nullable Path authorities,
        @Nullable Path certificate,
        @Nullable Path key) {
    public static final ClientTls DEFAULT = new ClientTls(null, null, null);

    /** Reads {@code section.tls.ca}, {@code .cert} and {@code .key}; {@code server} names the other side in the docs. */
    public static ClientTls read(SettingsReader settings, String section, String server) {
        ClientTls tls = new ClientTls(
                settings.existingPath(
                        section + ".tls.ca", "PEM authorities to trust for " + server + ", in place of Java's"),
                settings.existingPath(section + ".tls.cert", "PEM client certificate to show " + server),
                settings.existingPath(section + ".tls.key", "PEM key of that certificate"));
        if ((tls.certificate == null) != (tls.key == null)) {
            settings.problem(section + ".tls.cert", "set it together with " + section + ".tls.key");
        }
        return tls;
    }

    public <T extends ClientOptionsBase> T applyTo(T options) {
        if (authorities != null) {
            options.setTrustOptions(new PemTrustOptions().addCertValue(pem(authorities)));
        }
        if (certificate != null && key != null) {
            options.setKeyCertOptions(keyAndCertificate(certificate, key));
        }
        return options;
    }

    public static PemKeyCertOptions keyAndCertificate(Path certificate, Path key) {
        return new PemKeyCertOptions().setCertValue(pem(certificate)).setKeyValue(pem(key));
    }

    private static Buffer pem(Path file) {
        return Buffer.buffer(TextFiles.read(file));
    }
}

package dev.fieldgate.door.proxy;

import dev.fieldgate.door.wire.Listener;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.settings.SettingsReader;
import io.vertx.core.http.HttpServerOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * @param certificate with {@code key}, PEM files that turn TLS on
 * @param replyBytes bounds a reply that we must read whole: to join a batch, or to put denied fields back as nulls
 */
public record ProxySettings(
        String host,
        int port,
        @Nullable Path certificate,
        @Nullable Path key,
        Cors cors,
        long replyBytes,
        boolean uploads,
        long uploadBytes,
        int uploadFiles) {

    public static ProxySettings read(SettingsReader settings) {
        ProxySettings proxy = new ProxySettings(
                settings.text("host", "0.0.0.0", "The address at which `/graphql` is served"),
                settings.number("port", 8080, 1, 65_535, "Its port"),
                settings.existingPath("tls.cert", "A PEM certificate chain, to serve `/graphql` over TLS"),
                settings.existingPath("tls.key", "PEM key of that certificate"),
                Cors.read(settings),
                settings.size("limits.reply", "8MiB", "A reply that must be read whole: in a batch, or to be filtered"),
                settings.flag("uploads.enabled", false, "Accept multipart file uploads"),
                settings.size("uploads.size", "100MiB", "A whole upload request"),
                settings.number("uploads.files", 10, 1, 1000, "Files in one upload request"));
        if ((proxy.certificate == null) != (proxy.key == null)) {
            settings.problem("tls.cert", "set it together with tls.key");
        }
        return proxy;
    }

    public HttpServerOptions serverOptions() {
        HttpServerOptions options = Listener.options(host, port);
        if (certificate != null && key != null) {
            options.setSsl(true).setKeyCertOptions(ClientTls.keyAndCertificate(certificate, key));
        }
        return options;
    }
}

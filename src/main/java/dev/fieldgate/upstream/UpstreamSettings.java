package dev.fieldgate.upstream;

import dev.fieldgate.net.ClientTls;
import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * @param url null where only gateways call
 * @param keepAlive how long an unused connection is kept
 */
public record UpstreamSettings(
        @Nullable URI url, Duration timeout, Duration keepAlive, ClientTls tls, boolean stripToken) {
    public static UpstreamSettings read(SettingsReader settings) {
        return new UpstreamSettings(
                settings.url("upstream.url", "The GraphQL server; optional when only gateways call"),
                settings.duration(
                        "upstream.timeout", "30s", "How long the upstream may stay silent before we answer 504"),
                settings.duration(
                        "upstream.keep-alive",
                        "4s",
                        "How long an unused connection is kept. Keep it below the upstream's own limit (Node's is 5 s)"),
                ClientTls.read(settings, "upstream", "the upstream"),
                settings.flag("upstream.strip-token", false, "Keep the caller's token from the upstream"));
    }
}

package dev.fieldgate.policy;

import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.settings.SettingsReader;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Exactly one of {@code dir} and {@code url} is set.
 *
 * @param rule the path of the decision under {@code data}
 * @param headers lower-case names
 */
public record PolicySettings(
        @Nullable Path dir,
        @Nullable URI url,
        @Nullable String token,
        ClientTls tls,
        List<String> rule,
        boolean regoV0,
        Duration timeout,
        boolean strict,
        Set<String> headers,
        boolean cache,
        long cacheBytes,
        int queue,
        @Nullable Path opaBinary) {

    public static PolicySettings read(SettingsReader settings) {
        PolicySettings policy = new PolicySettings(
                settings.existingPath("policy.dir", "Rego and data files, for Fieldgate's own OPA; reloaded on change"),
                settings.url("policy.url", "The base URL of an OPA that someone else runs, in place of `policy.dir`"),
                settings.text("policy.token", "A bearer token for that OPA"),
                ClientTls.read(settings, "policy", "that OPA"),
                readRule(settings),
                settings.flag("policy.rego-v0", false, "The files are in Rego's syntax from before OPA 1.0"),
                settings.duration("policy.timeout", "2s", "How long to wait for a decision before answering 503"),
                settings.flag(
                        "policy.strict",
                        true,
                        "False: as under Kong's plugin, a failing built-in is only undefined, and a decision's unknown"
                                + " keys are ignored"),
                readHeaders(settings),
                settings.flag("policy.cache", true, "Reuse a decision where that is provably the same answer"),
                settings.size("cache.decisions", "8MiB", "Heap for cached decisions and their inputs"),
                settings.number("policy.queue", 1024, 1, 100_000, "Questions that may wait for OPA; more get 503"),
                settings.existingPath("policy.opa-binary", "The `opa` to run; found or installed without it"));
        if ((policy.dir == null) == (policy.url == null)) {
            settings.problem("policy.dir", "set exactly one of policy.dir and policy.url");
        }
        if (policy.url != null && Endpoint.of(policy.url).target().contains("/v1/data")) {
            settings.problem("policy.url", "give OPA's base URL, and name the document in policy.rule");
        }
        return policy;
    }

    /** The rule as Rego names it. */
    public String ruleName() {
        return "data." + String.join(".", rule);
    }

    @Override
    public String toString() {
        return "PolicySettings[" + ruleName() + "]";
    }

    private static List<String> readRule(SettingsReader settings) {
        String rule = settings.text("policy.rule", "authz/decision", "The document to ask OPA for");
        if (!rule.matches("/?[\\w-]+(/[\\w-]+)*")) {
            settings.problem("policy.rule", "expected a path with slashes, such as authz/decision");
        }
        return List.of(rule.replaceFirst("^/", "").split("/", -1));
    }

    private static Set<String> readHeaders(SettingsReader settings) {
        Set<String> names = new TreeSet<>();
        for (String name : settings.list(
                "policy.headers",
                "Upstream headers that a decision may set; always removed from the caller's request")) {
            names.add(name.toLowerCase(Locale.ROOT));
            if (!HeaderNames.isValid(name) || HeaderNames.isFraming(name.toLowerCase(Locale.ROOT))) {
                settings.problem("policy.headers", name + " is not a header that a policy can set");
            }
        }
        return names;
    }
}

package dev.fieldgate.audit;

import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.settings.SettingsReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * @param file null for standard output
 * @param redacted lower-case names of further headers and parameters that hold credentials
 */
public record AuditSettings(@Nullable Path file, boolean inputs, Set<String> redacted, long queueBytes) {
    public static AuditSettings read(SettingsReader settings) {
        Path file = settings.path("audit.file", "The file to append audit lines to; standard output without it");
        Path folder = file == null ? null : file.toAbsolutePath().getParent();
        if (folder != null && !Files.isDirectory(folder)) {
            settings.problem("audit.file", "the folder " + folder + " does not exist");
        }
        return new AuditSettings(
                file,
                settings.flag(
                        "audit.inputs",
                        false,
                        "Also record each whole policy input, argument values included and credentials redacted, for `replay`"),
                settings
                        .list("audit.redact", "More headers, URL parameters and extensions to redact from those inputs")
                        .stream()
                        .map(HeaderNames::fold)
                        .collect(Collectors.toSet()),
                settings.size(
                        "audit.queue", "16MiB", "Lines that may wait for a slow sink; past that, requests get 503"));
    }
}

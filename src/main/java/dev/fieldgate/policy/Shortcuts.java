package dev.fieldgate.policy;

import dev.fieldgate.analysis.FieldsJson;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * What may be saved on one version of the policy without changing any answer.
 *
 * @param noCacheBecause null where decisions may be cached
 */
record Shortcuts(InputPaths reads, @Nullable String noCacheBecause) {
    static Shortcuts none(String because) {
        return new Shortcuts(InputPaths.EVERYTHING, because);
    }

    static Shortcuts of(PolicyReach reach, PolicySettings settings, CompletableFuture<Set<String>> nonDeterministic) {
        if (!settings.cache()) {
            return new Shortcuts(reach.inputPaths(), "policy.cache is false");
        }
        try {
            List<String> reached = reach.among(nonDeterministic.join());
            return new Shortcuts(
                    reach.inputPaths(),
                    reached.isEmpty() ? null : "the policy can reach " + String.join(", ", reached));
        } catch (CompletionException e) {
            return new Shortcuts(reach.inputPaths(), "OPA's built-ins could not be listed: " + e.getMessage());
        }
    }

    String describe() {
        String cache = noCacheBecause == null ? "on" : "off: " + noCacheBecause;
        String keys =
                reads.fieldKeys().equals(FieldsJson.ALL_KEYS) ? "" : " (" + String.join(", ", reads.fieldKeys()) + ")";
        List<String> paths = reads.names().stream()
                .map(path -> path.equals("input.fields") ? path + keys : path)
                .toList();
        return "It reads %s. The decision cache is %s"
                .formatted(paths.isEmpty() ? "no input" : String.join(", ", paths), cache);
    }
}

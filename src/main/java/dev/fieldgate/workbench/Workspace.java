package dev.fieldgate.workbench;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.gate.GateSettings;
import dev.fieldgate.gate.Mode;
import dev.fieldgate.identity.IdentitySettings;
import dev.fieldgate.measure.MeasureSettings;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.policy.OpaBinary;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.safelist.SafelistSettings;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.schema.SchemaSettings;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.work.Lazy;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The part of a sidecar's settings that decides an operation, with the schema and the policy that they name. */
public final class Workspace {
    /** Secrets, which a settings file often leaves to variables that only production has. */
    private static final List<String> UNUSED_KEYS = List.of("admin.token", "policy.token", "schema.token");

    private final GateSettings gate;
    private final PolicySettings policy;
    private final SafelistSettings safelist;
    private final boolean configured;
    private final Callers callers;
    private final Lazy<Schema> schema;
    private final Lazy<Path> opa;

    /**
     * @param overrides settings from the command line
     * @param progress told when OPA has to be installed
     * @throws SetupException if a key that the commands need is wrong or missing
     */
    public Workspace(@Nullable Path config, Map<String, String> overrides, Consumer<String> progress) {
        Map<String, String> all = new HashMap<>(overrides);
        UNUSED_KEYS.forEach(key -> all.put(key, ""));
        if (overrides.containsKey("policy.dir")) {
            all.put("policy.url", "");
        }
        SettingsSource source = SettingsSource.ofProcess(config, all);
        PolicySettings policy = requireFiles(source);
        SettingsReader reader = new SettingsReader(source);
        Path schemaPath = SchemaSettings.read(reader).path();
        this.policy = PolicySettings.read(reader);
        this.safelist = SafelistSettings.read(reader);
        // What is wrong with an issuer is no concern of ours, so its reader is never finished.
        IdentitySettings identity = IdentitySettings.read(new SettingsReader(source));
        this.configured = config != null;
        this.callers = new Callers(identity, !configured);
        this.gate = new GateSettings(
                Mode.read(reader),
                OperationSettings.read(reader),
                MeasureSettings.read(reader),
                safelist.enforce(),
                policy.headers(),
                identity.tokenHeader(),
                Set.of());
        reader.finishIgnoringUnknown();
        this.schema = new Lazy<>(() -> load(schemaPath));
        this.opa = new Lazy<>(() -> OpaBinary.find(policy, progress));
    }

    /** Whether there is a settings file. Without one, a default says nothing of how the sidecar runs. */
    public boolean isConfigured() {
        return configured;
    }

    public GateSettings gate() {
        return gate;
    }

    public PolicySettings policy() {
        return policy;
    }

    public SafelistSettings safelist() {
        return safelist;
    }

    public Callers callers() {
        return callers;
    }

    public Schema schema() {
        return schema.get();
    }

    public Path opa() {
        return opa.get();
    }

    /** The policy as it is on the disk now, without its tests. */
    public PolicyFiles policyFiles() {
        return PolicyFiles.read(policyFolder());
    }

    /** Relative where it is below the working folder, since messages name its files. */
    public Path policyFolder() {
        Path here = Path.of("").toAbsolutePath();
        Path folder = requireNonNull(policy.dir());
        return folder.startsWith(here) && !folder.equals(here) ? here.relativize(folder) : folder;
    }

    public StagedPolicy stage(PolicyFiles files) {
        return new StagedPolicy(opa(), files, policy);
    }

    private static PolicySettings requireFiles(SettingsSource source) {
        PolicySettings policy = PolicySettings.read(new SettingsReader(source));
        if (policy.dir() != null) {
            return policy;
        }
        throw new SetupException(
                policy.url() == null
                        ? "No policy: pass --config FILE, or --policy DIR. `fieldgate init` writes both"
                        : "The settings name another OPA (policy.url), whose files can't be read from here: pass --policy DIR");
    }

    private static Schema load(@Nullable Path path) {
        if (path == null) {
            throw new SetupException("No schema: these commands never ask the upstream, so pass --schema FILE or set"
                    + " schema.path. `fieldgate init --schema URL` saves an API's schema to a file");
        }
        return SchemaLoader.load(path);
    }
}

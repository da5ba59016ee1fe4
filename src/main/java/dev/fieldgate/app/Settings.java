package dev.fieldgate.app;

import dev.fieldgate.audit.AuditSettings;
import dev.fieldgate.budget.BudgetSettings;
import dev.fieldgate.door.proxy.ProxySettings;
import dev.fieldgate.door.wire.TrustedProxies;
import dev.fieldgate.door.wire.WireSettings;
import dev.fieldgate.gate.GateSettings;
import dev.fieldgate.gate.Mode;
import dev.fieldgate.identity.IdentitySettings;
import dev.fieldgate.measure.MeasureSettings;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.operation.OperationSettings;
import dev.fieldgate.persisted.PersistedSettings;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.redis.RedisSettings;
import dev.fieldgate.safelist.SafelistSettings;
import dev.fieldgate.schema.SchemaSettings;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.trace.TraceSettings;
import dev.fieldgate.upstream.UpstreamSettings;
import java.util.HashSet;
import java.util.Set;

/** Every section of the settings. Each owns its keys, defaults and checks; what spans two is checked here. */
public record Settings(
        ProxySettings proxy,
        AdminSettings admin,
        Mode mode,
        UpstreamSettings upstream,
        SchemaSettings schema,
        PolicySettings policy,
        IdentitySettings identity,
        TrustedProxies trustedProxies,
        WireSettings wire,
        OperationSettings operations,
        MeasureSettings measures,
        SafelistSettings safelist,
        PersistedSettings persisted,
        BudgetSettings budgets,
        RedisSettings redis,
        AuditSettings audit,
        TraceSettings trace,
        ProcessSettings process,
        ExtraDoors.Options extraDoors) {

    /** @throws SetupException listing every wrong or unknown key */
    public static Settings load(SettingsSource source) {
        SettingsReader reader = new SettingsReader(source);
        Settings settings = read(reader);
        reader.finish();
        return settings;
    }

    /** Notes what is wrong in {@code reader}, and throws nothing. */
    public static Settings read(SettingsReader reader) {
        Settings settings = new Settings(
                ProxySettings.read(reader),
                AdminSettings.read(reader),
                Mode.read(reader),
                UpstreamSettings.read(reader),
                SchemaSettings.read(reader),
                PolicySettings.read(reader),
                IdentitySettings.read(reader),
                TrustedProxies.read(reader),
                WireSettings.read(reader),
                OperationSettings.read(reader),
                MeasureSettings.read(reader),
                SafelistSettings.read(reader),
                PersistedSettings.read(reader),
                BudgetSettings.read(reader),
                RedisSettings.read(reader),
                AuditSettings.read(reader),
                TraceSettings.read(reader),
                ProcessSettings.read(reader),
                ExtraDoors.Options.read(reader));
        settings.check(reader);
        return settings;
    }

    public GateSettings gate() {
        Set<String> redacted = new HashSet<>(audit.redacted());
        redacted.add(HeaderNames.fold(identity.tokenHeader()));
        return new GateSettings(
                mode, operations, measures, safelist.enforce(), policy.headers(), identity.tokenHeader(), redacted);
    }

    private void check(SettingsReader reader) {
        if (upstream.url() == null && !extraDoors.gatewayEnabled()) {
            reader.problem("upstream.url", "required, unless gateway.enabled is true");
        } else if (upstream.url() == null && schema.path() == null) {
            reader.problem("schema.path", "required where there is no upstream.url to introspect");
        }
        if (upstream.url() != null && proxy.port() == admin.port()) {
            reader.problem("admin.port", "must differ from port");
        }
    }
}

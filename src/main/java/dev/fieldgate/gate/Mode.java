package dev.fieldgate.gate;

import dev.fieldgate.settings.SettingsReader;

/** What becomes of an operation in which the policy denies something. */
public enum Mode {
    REJECT,
    FILTER,
    DRY_RUN;

    public static Mode read(SettingsReader settings) {
        return settings.choice(
                "mode", REJECT, "`filter` drops denied fields; `dry-run` records the policy's refusals and forwards");
    }
}

package dev.fieldgate.app;

import dev.fieldgate.settings.SettingsReader;

/** Where health, metrics and the admin API are served. */
public record AdminSettings(String host, int port) {
    static AdminSettings read(SettingsReader settings) {
        return new AdminSettings(
                settings.text("admin.host", "127.0.0.1", "The address of health, metrics and the admin API"),
                settings.number("admin.port", 9000, 1, 65_535, "Its port"));
    }
}

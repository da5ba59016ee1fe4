/** Reading settings. Each stage declares its own keys, defaults and checks against a {@code SettingsReader}. */
@NullMarked
package dev.fieldgate.settings;

import org.jspecify.annotations.NullMarked;

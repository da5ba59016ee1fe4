package dev.fieldgate.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.json.Json;
import dev.fieldgate.policy.OpaBinary;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The {@code opa} program that a sidecar would run. */
public final class RealOpa {
    private RealOpa() {}

    public static ProcessBuilder command(String... arguments) {
        PolicySettings settings = PolicySettings.read(new SettingsReader(SettingsSource.of(Map.of())));
        List<String> command = new ArrayList<>(
                List.of(OpaBinary.find(settings, System.err::println).toString()));
        command.addAll(List.of(arguments));
        return new ProcessBuilder(command).redirectErrorStream(true);
    }

    /** The value of one expression, by {@code opa eval}. */
    public static JsonNode evaluate(String expression, JsonNode input) {
        return Unchecked.get(() -> {
            Process opa =
                    command("eval", "--stdin-input", "--format=raw", expression).start();
            try (OutputStream in = opa.getOutputStream()) {
                in.write(Json.bytes(input));
            }
            String printed = new String(opa.getInputStream().readAllBytes(), UTF_8);
            assertThat(opa.waitFor()).as(printed).isZero();
            return Json.read(printed);
        });
    }
}

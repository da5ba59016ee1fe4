package dev.fieldgate.workbench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.cli.Run;
import dev.fieldgate.error.SetupException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClaimFilesTest {
    @TempDir
    Path folder;

    @Test
    void yamlsGuessesDoNotChangeAClaim() {
        Path file = Run.write(
                folder.resolve("claims.yaml"),
                "{country: NO, id: 007, born: 2001-02-03, at: 12:30, level: 3, staff: true}");

        assertThat(ClaimFiles.claims(file))
                .hasToString(
                        "{\"country\":\"NO\",\"id\":\"007\",\"born\":\"2001-02-03\",\"at\":\"12:30\",\"level\":3,\"staff\":true}");
    }

    @Test
    void personasKeepTheirOrderAndMayShareClaimsOrHaveNone() {
        Path file = Run.write(
                folder.resolve("personas.yaml"), "zed: &base {azp: app}\nada: {<<: *base, sub: ada}\nnobody:\n");

        assertThat(ClaimFiles.personas(file))
                .hasToString("{zed={\"azp\":\"app\"}, ada={\"azp\":\"app\",\"sub\":\"ada\"}, nobody={}}");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "a: {}\\na: {} | :2: not valid YAML",
                "- a | must map each",
                "a: admin | must be a map of claims",
                "a: &x {b: *x} | not valid YAML"
            })
    void aBadFileIsNamedWithItsFlaw(String text, String flaw) {
        Path file = Run.write(folder.resolve("personas.yaml"), text.replace("\\n", "\n"));

        assertThatThrownBy(() -> ClaimFiles.personas(file))
                .isInstanceOf(SetupException.class)
                .hasMessageContainingAll("personas.yaml", flaw);
    }
}

package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.Sha256;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.settings.Versions;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Shell scripts stand in for {@code opa} and {@code go}, and a local server for OPA's release page. */
class OpaBinaryTest {
    private static final String VERSION = Versions.of("OPA");
    private static final String RELEASED = "#!/bin/sh\necho released\n";

    private final RecordingUpstream releases = new RecordingUpstream();

    @TempDir
    Path folder;

    @AfterEach
    void stop() {
        releases.close();
    }

    @Test
    void theSettingComesFirstThenThePathThenTheCache() throws IOException {
        script("bin/go", "exit 1");
        Path cached = script("cache/opa-" + VERSION + "/opa", "");
        Files.writeString(folder.resolve("bin/opa"), "not executable");
        assertThat(find()).isEqualTo(cached);

        Path onPath = script("bin/opa", "");
        assertThat(find()).isEqualTo(onPath);

        Path chosen = script("chosen", "");
        SettingsReader settings = new SettingsReader(SettingsSource.of(Map.of("policy.opa-binary", chosen.toString())));
        assertThat(OpaBinary.find(PolicySettings.read(settings), message -> {})).isEqualTo(chosen);
        assertThat(releases.received()).isEmpty();
    }

    @Test
    void goBuildsThePinnedVersionBeforeAnythingIsDownloaded() throws IOException {
        script("bin/go", "echo \"$@\" >\"$GOBIN/opa\"");

        assertThat(find()).hasContent("install github.com/open-policy-agent/opa@v" + VERSION);
        assertThat(releases.received()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void withoutAWorkingGoTheReleaseIsDownloadedOnce(boolean brokenGo) throws IOException {
        if (brokenGo) {
            script("bin/go", "exit 1");
        }
        publish(Sha256.hex(RELEASED.getBytes(UTF_8)));

        assertThat(find()).isExecutable().hasContent(RELEASED).isEqualTo(find());
        String file = "/graphql/v" + VERSION + "/" + OpaRelease.fileName();
        assertThat(releases.received())
                .extracting(RecordingUpstream.Received::uri)
                .containsExactly(file + ".sha256", file);
    }

    @Test
    void aReleaseWithAnotherChecksumIsNotKept() {
        publish(Sha256.hex(new byte[0]));

        assertThatThrownBy(this::find)
                .isInstanceOf(SetupException.class)
                .hasMessageContainingAll("SHA-256", "policy.opa-binary");
        assertThat(folder.resolve("cache/opa-" + VERSION)).isEmptyDirectory();
    }

    @Test
    void aMissingReleaseIsRefusedWithAdvice() {
        releases.answer((sent, request) -> request.response().setStatusCode(404).end());

        assertThatThrownBy(this::find).isInstanceOf(SetupException.class).hasMessageContaining("Put opa on PATH");
    }

    private Path find() {
        return new OpaBinary(
                        folder.resolve("bin").toString(),
                        folder.resolve("cache"),
                        URI.create(releases.url()),
                        message -> {})
                .findOrInstall();
    }

    private void publish(String checksum) {
        releases.answer((sent, request) -> request.response()
                .end(sent.uri().endsWith(".sha256") ? checksum + "  " + OpaRelease.fileName() + "\n" : RELEASED));
    }

    private Path script(String name, String body) throws IOException {
        Path file = folder.resolve(name);
        Files.createDirectories(file.getParent());
        Files.writeString(file, "#!/bin/sh\n" + body + "\n");
        return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    }
}

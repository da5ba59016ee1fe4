package dev.fieldgate.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.Ports;
import dev.fieldgate.harness.RealOpa;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SelfSigned;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Someone else's OPA: a real one behind TLS and a bearer token, loaded with the library that we ship. */
class RemotePolicyIT {
    private static final String TOKEN = Tokens.of("app");
    private static final String OPA_TOKEN = "the-token-that-opa-asks-for";
    private static final int PORT = Ports.free();

    private static RecordingUpstream upstream;
    private static EmbeddedSidecar sidecar;
    private static Process opa;

    @BeforeAll
    static void startTheSidecarFirst(@TempDir Path folder) throws IOException {
        upstream = new RecordingUpstream();
        sidecar = new EmbeddedSidecar(setup());
        assertThat(sidecar.readiness()).containsEntry("policy", false);
        assertThat(sidecar.query(TOKEN, "{ hello }").code()).isEqualTo("POLICY_UNAVAILABLE");

        Path guard = Files.writeString(
                folder.resolve("guard.rego"),
                "package system.authz\n\ndefault allow := false\n\nallow if input.identity == \"%s\"\n"
                        .formatted(OPA_TOKEN));
        opa = RealOpa.command(
                        "run",
                        "--server",
                        "--skip-version-check",
                        "--addr=127.0.0.1:" + PORT,
                        "--tls-cert-file=" + SelfSigned.CERTIFICATE,
                        "--tls-private-key-file=" + SelfSigned.KEY,
                        "--authentication=token",
                        "--authorization=basic",
                        guard.toString(),
                        "src/main/resources/rego/fieldgate",
                        "src/test/resources/scenarios/policy.rego")
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
        RunningSidecar.eventually(() -> assertThat(sidecar.readiness()).containsEntry("policy", true));
    }

    @AfterAll
    static void stop() {
        opa.destroyForcibly().onExit().join();
        upstream.close();
        sidecar.close();
    }

    @BeforeEach
    void forget() {
        upstream.reset();
    }

    @Test
    void itDecidesEveryRequestAfresh() {
        assertThat(sidecar.query(TOKEN, "{ payroll }").message()).contains("Query.payroll");
        assertThat(sidecar.query(TOKEN, "{ hello }").status()).isEqualTo(200);

        Reply again = sidecar.query(TOKEN, "{ hello }");

        assertThat(sidecar.audit(again).path("policy")).isEqualTo(Unchecked.json("{'cached': false}"));
        assertThat(upstream.received()).hasSize(2);
    }

    @Test
    void aFailingBuiltInRefusesThereToo() {
        assertThat(sidecar.query(TOKEN, "{ hello(text: \"number:many\") }").code())
                .isEqualTo("POLICY_UNAVAILABLE");
        assertThat(upstream.received()).isEmpty();
    }

    @Test
    void withAWrongTokenNothingPasses() {
        try (EmbeddedSidecar refused = new EmbeddedSidecar(setup().set("policy.token", "a-wrong-token"))) {
            assertThat(refused.query(TOKEN, "{ hello }").code()).isEqualTo("POLICY_UNAVAILABLE");
            assertThat(refused.log()).doesNotContain("a-wrong-token");
        }
        assertThat(upstream.received()).isEmpty();
    }

    @Test
    void withAnUntrustedCertificateItIsNotReadyAndTheLogSaysWhy() {
        try (EmbeddedSidecar wary = new EmbeddedSidecar(setup().set("policy.tls.ca", null))) {
            RunningSidecar.eventually(() -> assertThat(wary.log()).containsPattern("is not ready: .*SSL"));

            assertThat(wary.readiness()).containsEntry("policy", false);
            assertThat(wary.query(TOKEN, "{ hello }").code()).isEqualTo("POLICY_UNAVAILABLE");
        }
        assertThat(upstream.received()).isEmpty();
    }

    private static SidecarSetup setup() {
        return new SidecarSetup()
                .upstream(upstream.url())
                .set("policy.dir", null)
                .set("policy.url", "https://localhost:" + PORT)
                .set("policy.token", OPA_TOKEN)
                .set("policy.tls.ca", SelfSigned.CERTIFICATE);
    }
}

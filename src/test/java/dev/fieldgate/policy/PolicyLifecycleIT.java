package dev.fieldgate.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.Folders;
import dev.fieldgate.harness.EmbeddedSidecar;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Fieldgate's own OPA, from its start through edits of its files. */
class PolicyLifecycleIT {
    private static final String TOKEN = Tokens.of("app");
    private static final String SAYS = "package authz\n\ndecision := {\"allow\": false, \"message\": %s}\n";

    private static RecordingUpstream upstream;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
    }

    @AfterAll
    static void stop() {
        upstream.close();
    }

    @Test
    void opaListensOnASocketThatOnlyOurUserCanReachAndGoesWithTheSidecar() throws IOException {
        Set<ProcessHandle> earlier = opas();
        ProcessHandle opa;
        Path socket;
        try (EmbeddedSidecar sidecar = new EmbeddedSidecar(setup())) {
            opa = opas().stream()
                    .filter(it -> !earlier.contains(it))
                    .findFirst()
                    .orElseThrow();
            List<String> addresses = Arrays.stream(opa.info().arguments().orElseThrow())
                    .filter(it -> it.contains("addr"))
                    .toList();
            assertThat(addresses).singleElement().asString().startsWith("--addr=unix://");
            socket = Path.of(addresses.get(0).substring("--addr=unix://".length()));

            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
                    .isEqualTo("rw-------");
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket.getParent())))
                    .isEqualTo("rwx------");
            assertThat(sidecar.query(TOKEN, "{ hello }").status()).isEqualTo(200);
        }
        assertThat(opa.isAlive()).isFalse();
        RunningSidecar.eventually(() -> assertThat(socket.getParent()).doesNotExist());
    }

    @Test
    void anEditComesIntoForceAndABrokenOneKeepsTheLastGoodPolicy() {
        SidecarSetup setup = setup().policy(SAYS.formatted("\"first\""));
        try (EmbeddedSidecar sidecar = new EmbeddedSidecar(setup)) {
            Reply first = sidecar.query(TOKEN, "{ hello }");
            sidecar.awaitReload("policy", () -> setup.policy(SAYS.formatted("\"second\"")));
            Reply second = sidecar.query(TOKEN, "{ hello }");

            assertThat(List.of(first.message(), second.message())).containsExactly("first", "second");
            assertThat(sidecar.audit(second).at("/policy/revision"))
                    .isNotEqualTo(sidecar.audit(first).at("/policy/revision"));

            sidecar.awaitReload("policy", () -> setup.policy(SAYS.formatted("no_such_function(1)")));

            assertThat(says(sidecar)).isEqualTo("second");
            assertThat(sidecar.isStale("policy")).isTrue();
            assertThat(sidecar.readiness()).containsEntry("policy", true);
            RunningSidecar.eventually(() -> assertThat(sidecar.log())
                    .contains("Keeping the last good policy", sidecar.file("policy/authz.rego") + ":3"));

            sidecar.awaitReload("policy", () -> Files.delete(sidecar.file("policy/authz.rego")));
            assertThat(says(sidecar)).isEqualTo("second");

            sidecar.awaitReload("policy", () -> setup.policy(SAYS.formatted("\"third\"")));
            assertThat(says(sidecar)).isEqualTo("third");
            assertThat(sidecar.isStale("policy")).isFalse();
        }
    }

    @Test
    void aConfigMapsRulesAndDataAreSwappedTogether() throws IOException {
        SidecarSetup setup = setup().set("policy.dir", "map");
        for (String version : List.of("one", "two")) {
            setup.file("map/.." + version + "/authz.rego", SAYS.formatted("data." + version));
            setup.file("map/.." + version + "/data.json", "{\"%1$s\": \"%1$s\"}".formatted(version));
        }
        Path map = setup.folder().resolve("map");
        Files.createSymbolicLink(map.resolve("..data"), Path.of("..one"));
        Files.createSymbolicLink(map.resolve("authz.rego"), Path.of("..data/authz.rego"));
        Files.createSymbolicLink(map.resolve("data.json"), Path.of("..data/data.json"));
        try (EmbeddedSidecar sidecar = new EmbeddedSidecar(setup)) {
            Set<String> heard = new LinkedHashSet<>(Set.of(says(sidecar)));

            Path next = Files.createSymbolicLink(map.resolve("..data_tmp"), Path.of("..two"));
            Files.move(next, map.resolve("..data"), StandardCopyOption.ATOMIC_MOVE);
            Folders.delete(map.resolve("..one"));
            RunningSidecar.eventually(() -> {
                heard.add(says(sidecar));
                assertThat(heard).contains("two");
            });

            assertThat(heard).containsExactly("one", "two");
        }
    }

    @Test
    void dataFilesLieUnderTheirFoldersNameAndAreReloaded() {
        SidecarSetup setup = setup().policy("\uFEFF"
                        + SAYS.formatted("concat(\" \", [data.top, data.teams.lead])")
                                .replace("\n", "\r\n"))
                .file("policy/data.json", "\uFEFF{\"top\": \"café\"}")
                .file("policy/teams/data.yaml", "lead: one")
                .file("policy/authz_test.rego", "tests have no say");
        try (EmbeddedSidecar sidecar = new EmbeddedSidecar(setup)) {
            assertThat(says(sidecar)).isEqualTo("café one");

            sidecar.awaitReload("policy", () -> setup.file("policy/teams/data.yaml", "lead: two"));

            assertThat(says(sidecar)).isEqualTo("café two");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            authz.rego | package authz~~decision := }           | /policy/authz.rego:3
            authz.rego | package authz~~decision { true }       | policy.rego-v0
            authz.rego | package other~~decision := true        | defines data.authz.decision
            data.json  | {"a":                                  | /policy/data.json
            """)
    void aPolicyThatCannotDecideStopsTheStart(String file, String text, String cause) {
        SidecarSetup setup = setup().file("policy/" + file, text.replace('~', '\n'));
        Set<ProcessHandle> earlier = opas();

        assertThatThrownBy(() -> new EmbeddedSidecar(setup).close())
                .isInstanceOf(SetupException.class)
                .hasMessageContaining(cause);
        assertThat(earlier).containsAll(opas());
    }

    @Test
    void aCommentSwallowsNoRuleWhereLinesEndInACarriageReturn() {
        String rego = "package authz\r\rdefault decision := true\r\r# Nobody.\rdecision := false\r";
        try (EmbeddedSidecar sidecar = new EmbeddedSidecar(setup().policy(rego))) {
            assertThat(sidecar.query(TOKEN, "{ hello }").status()).isEqualTo(403);
        }
    }

    @Test
    void withoutStrictnessAFailingBuiltInIsOnlyUndefinedAndUnknownKeysAreIgnored() {
        try (EmbeddedSidecar sidecar = new EmbeddedSidecar(setup().set("policy.strict", false))) {
            assertThat(sidecar.query(TOKEN, "{ hello(text: \"number:many\") }").status())
                    .isEqualTo(200);
            assertThat(sidecar.query(TOKEN, "{ hello(text: \"number:101\") }").status())
                    .isEqualTo(403);
            assertThat(sidecar.query(TOKEN, "{ decide(as: {allow: true, note: 1}) }")
                            .status())
                    .isEqualTo(200);
        }
    }

    private static SidecarSetup setup() {
        return new SidecarSetup().upstream(upstream.url());
    }

    private static String says(EmbeddedSidecar sidecar) {
        return sidecar.query(TOKEN, "{ hello }").message();
    }

    private static Set<ProcessHandle> opas() {
        return ProcessHandle.current()
                .children()
                .filter(child -> child.info().commandLine().orElse("").contains("opa run"))
                .collect(Collectors.toSet());
    }
}

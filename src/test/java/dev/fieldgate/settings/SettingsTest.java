package dev.fieldgate.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.app.AdminSettings;
import dev.fieldgate.app.Settings;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.gate.Mode;
import dev.fieldgate.harness.Unchecked;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
    private static final Map<String, String> ENOUGH = Map.of(
            "FIELDGATE_UPSTREAM_URL",
            "http://api:4000/graphql",
            "FIELDGATE_POLICY_URL",
            "http://opa:8181",
            "FIELDGATE_ANONYMOUS",
            "true");

    @TempDir
    Path folder;

    @Test
    void theDefaultsAreTheDocumentedOnes() {
        Settings settings = load("a.yaml", "", Map.of());

        assertThat(settings.proxy().host() + ":" + settings.proxy().port()).isEqualTo("0.0.0.0:8080");
        assertThat(settings.admin()).isEqualTo(new AdminSettings("127.0.0.1", 9000));
        assertThat(settings.mode()).isEqualTo(Mode.REJECT);
        assertThat(settings.policy().strict()).isTrue();
        assertThat(settings.policy().timeout()).hasSeconds(2);
        assertThat(settings.wire().bodyBytes()).isEqualTo(2 << 20);
    }

    @Test
    void yamlPropertiesAndTheEnvironmentSayTheSame() {
        List<Settings> all = List.of(
                load(
                        "a.yaml",
                        "fieldgate:\n  policy:\n    rego-v0: true\n    headers:\n      - X-User\n      - x-team\n",
                        Map.of()),
                load("b.yml", "fieldgate:\n  policy.rego-v0: True\n  policy.headers: [X-User, x-team]\n", Map.of()),
                load(
                        "c.PROPERTIES",
                        "\uFEFFfieldgate.policy.rego-v0 = true \r\nfieldgate.policy.headers=X-User, x-team\r\n",
                        Map.of()),
                load(
                        "d.yaml",
                        "# all in the environment\n",
                        Map.of("FIELDGATE_POLICY_REGO_V0", "true", "FIELDGATE_POLICY_HEADERS", "X-User,x-team")));

        assertThat(all).allSatisfy(settings -> {
            assertThat(settings.policy().regoV0()).isTrue();
            assertThat(settings.policy().headers()).containsExactly("x-team", "x-user");
        });
    }

    @Test
    void theEnvironmentOutweighsTheFile() {
        assertThat(load("a.yaml", "fieldgate: {port: 1}", Map.of("FIELDGATE_PORT", "2"))
                        .proxy()
                        .port())
                .isEqualTo(2);
    }

    @Test
    void everyWrongAndUnknownKeyIsReportedAtOnce() {
        String yaml = """
                fieldgate:
                  port: 70000
                  mode: dryrun
                  limits: {body: 2 lots, dept: 5}
                  schema: {path: missing.graphql}
                  upstream: {timeout: 0s}
                  trusted-proxies: [proxy.example.com]
                  cors: {origins: "https://app.example.com/"}
                quarkus: {http: {port: 1}}
                """;

        assertThatThrownBy(() ->
                        load("a.yaml", yaml, Map.of("FIELDGATE_POLICY_STRICT", "yes", "FIELDGATE_ANONYMUS", "true")))
                .isInstanceOf(SetupException.class)
                .hasMessageContainingAll(
                        "fieldgate.port: expected a whole number from 1 to 65535",
                        "fieldgate.mode: expected one of reject, filter, dry-run",
                        "fieldgate.limits.body: expected a size",
                        "fieldgate.limits.dept: unknown setting; did you mean fieldgate.limits.depth?",
                        "missing.graphql does not exist",
                        "fieldgate.upstream.timeout: expected a time",
                        "fieldgate.trusted-proxies: proxy.example.com",
                        "fieldgate.cors.origins: expected",
                        "quarkus.http.port: unknown setting",
                        "fieldgate.policy.strict: expected true or false",
                        "FIELDGATE_ANONYMUS: unknown setting; did you mean fieldgate.anonymous?");
    }

    @Test
    void whatKubernetesInjectsForAServiceIsIgnored() {
        Map<String, String> injected = Map.of(
                "FIELDGATE_PORT", "tcp://192.0.2.1:80",
                "FIELDGATE_SERVICE_HOST", "192.0.2.1",
                "FIELDGATE_SERVICE_PORT", "80",
                "FIELDGATE_SERVICE_PORT_HTTP", "80",
                "FIELDGATE_PORT_80_TCP", "tcp://192.0.2.1:80",
                "FIELDGATE_PORT_80_TCP_ADDR", "192.0.2.1",
                "FIELDGATE_PORT_80_TCP_PORT", "80",
                "FIELDGATE_ADMIN_PORT", "tcp://192.0.2.2:90");

        Settings settings = load("a.yaml", "fieldgate: {port: 81}", injected);

        assertThat(List.of(settings.proxy().port(), settings.admin().port())).containsExactly(81, 9000);
    }

    @Test
    void aRelativePathStartsAtTheFileThatNamesIt() {
        String yaml = "fieldgate: {audit: {file: audit.jsonl}}";

        assertThat(load("a.yaml", yaml, Map.of()).audit().file()).isEqualTo(folder.resolve("audit.jsonl"));
        assertThat(load("a.yaml", yaml, Map.of("FIELDGATE_AUDIT_FILE", "here"))
                        .audit()
                        .file())
                .isEqualTo(Path.of("here"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ${SECRET}          | from$$the\\${environment}
            a-${UNSET:default} | a-default
            pa$$word$          | pa$$word$
            a\\b,c             | a\\b,c
            \\${SECRET}        | ${SECRET}
            0123               | 0123
            1.10               | 1.10
            "no"               | no
            2020-01-01         | 2020-01-01
            """)
    void aValueInTheFileIsTextInWhichVariablesAreFilledIn(String written, String meant) {
        Settings settings = load(
                "a.yaml",
                "fieldgate:\n  policy:\n    token: " + written,
                Map.of("SECRET", "from$$the\\${environment}"));

        assertThat(settings.policy().token()).isEqualTo(meant);
    }

    @Test
    void aSecretInTheEnvironmentIsTakenAsItIs() {
        assertThat(load("a.yaml", "", Map.of("FIELDGATE_POLICY_TOKEN", "a$$b${c}\\$d"))
                        .policy()
                        .token())
                .isEqualTo("a$$b${c}\\$d");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a.yaml       | fieldgate:~  policy.token: ${UNSET}                       | fieldgate.policy.token: refers to ${UNSET}
            a.yaml       | fieldgate:~  policy.token: a${hunter2}                    | fieldgate.policy.token: refers to a ${variable}
            a.yaml       | policy.token: hunter2                                     | did you mean fieldgate.policy.token?
            a.yaml       | fieldgate:~  policy.token: "hunter2                       | line 2
            a.yaml       | fieldgate:~  redis.url: redis://u:hunter2@[               | fieldgate.redis.url
            a.yaml       | fieldgate:~  oidc.discovery-url: https://u:hunter2@id/    | fieldgate.oidc.discovery-url
            a.yaml       | fieldgate:~  limits: {depth: 5}~  limits: {aliases: 5}    | limits
            a.yaml       | fieldgate:~  limits: {depth: 5}~  limits.depth: 50        | fieldgate.limits.depth
            a.yaml       | fieldgate.policy.token=hunter2                            | is not a valid settings file
            a.properties | fieldgate.mode=reject~fieldgate.mode=dry-run              | fieldgate.mode
            """)
    void anUnclearFileIsRefusedWithoutQuotingASecret(String name, String text, String cause) {
        assertThatThrownBy(() -> load(name, text.replace('~', '\n'), Map.of()))
                .isInstanceOf(SetupException.class)
                .hasMessageContaining(cause)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @CsvSource({
        "4096, 4096, 500ms, 500",
        "64KiB, 65536, 2, 2000",
        "2 MB, 2097152, 5m, 300000",
        "1g, 1073741824, PT1.5S, 1500"
    })
    void sizesAndTimesTakeTheUsualUnits(String size, long bytes, String time, long millis) {
        Settings settings = load("a.yaml", "", Map.of("FIELDGATE_LIMITS_BODY", size, "FIELDGATE_POLICY_TIMEOUT", time));

        assertThat(settings.wire().bodyBytes()).isEqualTo(bytes);
        assertThat(settings.policy().timeout()).hasMillis(millis);
    }

    private Settings load(String name, String text, Map<String, String> more) {
        Map<String, String> environment = new HashMap<>(ENOUGH);
        environment.putAll(more);
        Path file = Unchecked.get(() -> Files.writeString(folder.resolve(name), text));
        return Settings.load(new SettingsSource(file, environment, Map.of()));
    }
}

package dev.fieldgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.policy.lint.PolicyLint;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CheckIT {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"frankfurter", "kongair", "custom-auth"})
    void theExamplesHaveNoFindingsAndTheirTestsRun(String example) {
        JsonNode report = Run.of("check", "--config", "examples/" + example + "/fieldgate.yaml", "--json")
                .exiting(0)
                .json();

        assertThat(report.path("findings")).isEmpty();
        assertThat(report.at("/tests/passed").asInt()).isPositive();
    }

    /** Each line of the file that is wrong says, after {@code #!}, what must be reported there. No other may be. */
    @Test
    void reportsExactlyTheMistakesAtTheirLines() {
        String rego = Unchecked.resource("workbench/mistakes.txt");
        Path policy = Run.write(folder.resolve("authz.rego"), rego);
        List<String> lines = rego.lines().toList();
        List<String> expected = IntStream.range(0, lines.size())
                .filter(index -> lines.get(index).contains("#! "))
                .mapToObj(index ->
                        policy + ":" + (index + 1) + ": " + lines.get(index).split("#! ", 2)[1])
                .toList();

        assertThat(check().exiting(1).out().lines().filter(line -> line.startsWith(policy.toString())))
                .containsExactlyElementsOf(expected);
    }

    @Test
    void reportsAFailingTestAndAMistakeInADataFile() {
        Run.write(folder.resolve("authz.rego"), "package authz\ndecision := true");
        Run.write(folder.resolve("roles.yaml"), "site: https://Query.example/a\nreader:\n  - Query.flihgts\n");
        Run.write(
                folder.resolve("authz_test.rego"),
                "package authz_test\ntest_a if \"Query.madeUp\"\ntest_b if { print(\"why\"); false }");

        assertThat(check().exiting(1).out())
                .contains(
                        "roles.yaml:3: Query.flihgts is not in the schema; did you mean Query.flights?",
                        "authz_test.rego:3: test_b failed; it printed why",
                        "2 findings; 1 of 2 tests passed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"data.json", "data.yaml"})
    void everyEntryOfARoleTableInADataFileMustMatchAField(String name) {
        Run.write(folder.resolve("authz.rego"), """
                package authz
                import data.tables
                decision := data.fieldgate.decide(data.fieldgate.by_role(tables.roles), {})
                roles contains "staff" if input.identity.authenticated
                """);
        Run.write(folder.resolve("tables/" + name), """
                {"scopes": ["Booking.read", "Boook.*"], "roles": {
                  "Booking.read": ["Query.me", "Flight.*",
                                   "Boook.*"],
                  "guest": "Route.x", "nobody": null, "_comment": "who may do what", "none": [1]}}
                """);

        assertThat(check().exiting(1).out())
                .contains(
                        name + ":3: Boook.* matches no field", name + ":4: Route.x is not in the schema", "2 findings");
    }

    @Test
    void readsTheJsonThatYamlWouldNot() {
        Run.write(folder.resolve("authz.rego"), "package authz\ndecision := input.fields[0].coordinate in data.open");
        Run.write(
                folder.resolve("data.json"), "{\n\t\"site\"\n: \"https:\\/\\/example.com\", \"open\": [\"Route.x\"]}");

        assertThat(check().exiting(1).out()).contains("data.json:3: Route.x is not in the schema");
    }

    @Test
    void reportsDenialsThatCanNeverApply() {
        Path schema = Run.write(folder.resolve("schema.graphql"), """
                type Query { account(roles: [Role!]): Account }
                enum Role { USER ADMIN }
                interface Account { id: ID }
                type Savings implements Account { id: ID }
                """);
        Run.write(folder.resolve("authz.rego"), """
                package authz
                decision := data.fieldgate.decide(input.fields, forbid | data.more.forbid)
                forbid contains field if { some field in input.fields; field.type == "Account" }
                forbid contains field if { some field in input.fields; "ADMN" in field.args.roles }
                forbid contains field if { some field in input.fields; some role in field.args.roles; role == "ADMIN" }
                """);
        for (String name : List.of("more", "auth")) {
            Run.write(
                    folder.resolve(name + ".rego"),
                    "package " + name + "\nforbid contains field if some field in input.fields");
        }

        assertThat(Run.of("check", "--schema", schema, "--policy", folder)
                        .exiting(1)
                        .out())
                .contains(
                        "auth.rego:2: nothing reads data.auth.forbid",
                        "authz.rego:3: Account is no object type",
                        "authz.rego:4: Role has no value ADMN; did you mean ADMIN?",
                        "3 findings");
    }

    @Test
    void reportsWhatWouldKeepTheSidecarFromStarting() {
        Run.write(folder.resolve("authz.rego"), "package other\ndecision := true");
        assertThat(check().exiting(1).out()).contains("no rule defines data.authz.decision");

        Run.write(folder.resolve("authz.rego"), "package authz\ndecision := {");
        assertThat(check().exiting(1).out()).contains("authz.rego:2: unexpected eof");

        Run.write(folder.resolve("authz.rego"), "package authz\ndecision := fieldgate.decide(set(), set())");
        assertThat(check().exiting(1).out()).contains("fieldgate.decide; each file that calls the library needs");
    }

    @Test
    void reportsASafelistedOperationThatNoLongerValidates() {
        Run.write(folder.resolve("operations/old.graphql"), "\nquery Old { gone }");
        Path config = Run.write(
                folder.resolve("fieldgate.yaml"), "fieldgate.safelist: {path: operations, store: store.json}");
        Run.write(folder.resolve("store.json"), """
                {"format": "fieldgate-safelist", "version": 1, "operations": [{"id": "v1", "body": "{ lost }"}]}""");

        assertThat(Run.of(
                                "check",
                                "--config",
                                config,
                                "--schema",
                                "examples/frankfurter/schema.graphql",
                                "--policy",
                                "policies")
                        .exiting(1)
                        .out())
                .contains("old.graphql:2: the safelisted operation is not valid", "gone", "safelist entry", "lost");
    }

    @Test
    void theSidecarsWarningsAreTheSameFindings() {
        Path policy = Run.write(
                folder.resolve("authz.rego"), "package authz\ndecision if input.fields[0].coordinate == \"Query.mee\"");
        PolicySettings settings =
                PolicySettings.read(new SettingsReader(SettingsSource.of(Map.of("policy.dir", folder.toString()))));

        assertThat(PolicyLint.warnings(settings, SchemaLoader.load(Path.of("examples/kongair/schema.graphql"))))
                .containsExactly(policy + ":2: Query.mee is not in the schema; did you mean Query.me?");
    }

    private Run check() {
        return Run.of("check", "--schema", "examples/kongair/schema.graphql", "--policy", folder);
    }
}

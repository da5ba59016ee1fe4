package dev.fieldgate.cli;

import static dev.fieldgate.cli.Run.FRANKFURTER;
import static dev.fieldgate.cli.Run.KONGAIR;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExplainIT {
    private static final String LIST = "{ frankfurter_currency_list }";

    @TempDir
    Path folder;

    @Test
    void showsEachFieldWithItsVerdictAndExitsOneWhenRefused() {
        Path variables = Run.write(folder.resolve("variables.json"), "{\"n\": 5}");
        Run run = explain(
                "query Q($n: Float!) { frankfurter_currency_list eur: frankfurter_convertedAmount(amount: $n, from: \"EUR\", to: \"CHF\") }",
                "--config",
                FRANKFURTER,
                "--persona",
                "kong_id",
                "--variables",
                variables);

        assertThat(run.exiting(1).out().replaceAll(" +", " "))
                .contains(
                        " Query.frankfurter_currency_list allowed\n",
                        " eur: Query.frankfurter_convertedAmount(amount: 5, from: \"EUR\", to: \"CHF\") denied: only amounts above 5, from EUR\n",
                        "depth 1, aliases 1",
                        "refused with 403 FORBIDDEN");
    }

    @Test
    void aFilteredOperationIsNotRefusedAndShowsWhatTheUpstreamGets() {
        JsonNode result = explain(
                        "{ me { name paymentMethods { brand } } }",
                        "--config",
                        KONGAIR,
                        "--persona",
                        "traveller",
                        "--json")
                .exiting(0)
                .json();

        assertThat(result.path("verdict").asText()).isEqualTo("filtered");
        assertThat(result.at("/fields/2/reason").asText()).isEqualTo("needs scope payments:read");
        assertThat(result.at("/upstream/query").asText()).contains("name").doesNotContain("brand");
    }

    @Test
    void theSafelistOfTheSettingsMakesAnOperationTrusted() {
        JsonNode input = Run.of(
                        "explain",
                        "--config",
                        KONGAIR,
                        "--persona",
                        "kiosk",
                        "--input",
                        "--query",
                        "examples/kongair/operations/departures.graphql",
                        "--variables",
                        Run.write(folder.resolve("variables.json"), "{\"date\": \"2030-06-01\"}"))
                .exiting(0)
                .json();

        assertThat(input.at("/operation/trusted").asBoolean()).isTrue();
        assertThat(input.at("/identity/client").asText()).isEqualTo("kiosk");
    }

    @Test
    void printedTextIsShownAndCannotControlTheTerminal() {
        Run run = withPolicy(
                "decision if print(\"\\u001b[2J\", input.request.http.headers.tenant)", "--header", "Tenant: acme");

        assertThat(run.exiting(0).out()).contains("Print     \\u001b[2J acme").doesNotContain("\033");
    }

    @Test
    void aPolicyThatGivesNoDecisionRefusesAndTheCauseIsShown() {
        assertThat(withPolicy("decision if to_number(input.client_ip)")
                        .exiting(1)
                        .out())
                .contains("authz.rego:2: to_number", "503");
        assertThat(withPolicy("decision if input.nothing").exiting(1).out())
                .contains("data.authz.decision is undefined");
        assertThat(withPolicy("decision := {\"allow\": true, \"deny\": []}")
                        .exiting(1)
                        .out())
                .contains("unknown key \"deny\"");
    }

    @Test
    void aPolicyThatDoesNotCompileCouldNotRun() {
        assertThat(withPolicy("decision if nothing(1)").exiting(2).err())
                .contains(folder + "/policy/authz.rego:2: undefined function nothing");
    }

    @Test
    void withoutCredentialsTheAnswerIsTheSidecars() {
        Run run = explain(LIST, "--config", FRANKFURTER).exiting(1);

        assertThat(run.out()).contains("401 UNAUTHENTICATED");
        assertThat(run.err()).contains("--persona");
    }

    @Test
    void claimsAreReadByThePathsOfTheSettingsAndProductionsSecretsAreNotNeeded() {
        Path config = Run.write(folder.resolve("fieldgate.yaml"), """
                fieldgate:
                  admin.token: ${NOT_SET}
                  redis.url: ${NOT_SET}
                  audit.file: audit.jsonl
                  policy.url: http://127.0.0.1:1
                  oidc: {issuer: "https://issuer.test", hs256-secret: "${NOT_SET}", claims.roles: groups}
                """);
        Path claims = Run.write(folder.resolve("claims.json"), "{\"groups\": [\"default-roles-kong\"]}");

        assertThat(explain(LIST, "--config", config).exiting(2).err()).contains("policy.url", "pass --policy DIR");
        assertThat(explain(LIST, "--config", config, "--policy", "policies")
                        .exiting(2)
                        .err())
                .contains("pass --schema FILE");
        explain(
                        LIST,
                        "--config",
                        config,
                        "--policy",
                        "policies",
                        "--schema",
                        "examples/frankfurter/schema.graphql",
                        "--claims",
                        claims)
                .exiting(0);
        assertThat(folder.resolve("audit.jsonl")).doesNotExist();
    }

    @Test
    void badFilesAreNamed() {
        Path list = Run.write(folder.resolve("list.json"), "[1]");

        assertThat(explain(LIST, "--config", FRANKFURTER, "--variables", list)
                        .exiting(2)
                        .err())
                .contains("list.json must hold a JSON object");
        assertThat(explain(LIST, "--config", FRANKFURTER, "--persona", "kong")
                        .exiting(2)
                        .err())
                .contains("There are: kong_id, customer_id");
        assertThat(explain("{ nothing }", "--config", FRANKFURTER, "--persona", "kong_id")
                        .exiting(1)
                        .out())
                .contains("GRAPHQL_VALIDATION_FAILED", "line 1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"init", "check", "explain", "matrix", "replay", "playground"})
    void everyCommandHasJsonAndAnExampleInItsHelp(String command) {
        assertThat(Run.of(command, "--help").exiting(0).out())
                .contains("--json", "Example", "  fieldgate " + command + " ");
    }

    private Run withPolicy(String rules, Object... more) {
        Path policy = Run.write(folder.resolve("policy/authz.rego"), "package authz\n" + rules)
                .getParent();
        return explain(
                LIST,
                Stream.concat(
                                Stream.of("--schema", "examples/frankfurter/schema.graphql", "--policy", policy),
                                Stream.of(more))
                        .toArray());
    }

    private Run explain(String query, Object... more) {
        return Run.of(Stream.concat(
                        Stream.of("explain", "--query", Run.write(folder.resolve("query.graphql"), query)),
                        Stream.of(more))
                .toArray());
    }
}

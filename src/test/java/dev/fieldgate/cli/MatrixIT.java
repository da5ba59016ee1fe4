package dev.fieldgate.cli;

import static dev.fieldgate.cli.Run.FRANKFURTER;
import static dev.fieldgate.cli.Run.KONGAIR;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MatrixIT {
    private static final String GITHUB = "src/test/node/node_modules/@octokit/graphql-schema/schema.json";

    @TempDir
    Path folder;

    @Test
    void frankfurterIsDefiniteButForTheRuleOnArguments() {
        assertThat(Run.of("matrix", "--config", FRANKFURTER).exiting(0).out()).isEqualTo("""
                Field                              kong_id  customer_id
                Query.frankfurter_currency_list    allowed  allowed
                Query.frankfurter_convertedAmount  depends  denied
                Query.__schema                     allowed  allowed
                Query.__type                       allowed  allowed

                4 fields, 2 personas: 6 allowed, 1 denied, 1 depends.
                """);
    }

    @Test
    void kongAirsDirectivesAndRulesAreToldApart() {
        assertThat(Run.of("matrix", "--config", KONGAIR, "--format", "markdown")
                        .exiting(0)
                        .out())
                .contains(
                        "| Field | traveller | gold-traveller | agent | kiosk |",
                        "| `Query.flights` | allowed | allowed | allowed | depends |",
                        "| `Query.bookings` | depends | depends | allowed | denied |",
                        "| `Mutation.scheduleFlight` | denied | denied | allowed | denied |",
                        "| `Customer.paymentMethods` | denied | depends | denied | denied |");
    }

    @Test
    void againstShowsOnlyWhatAChangeOpensOrCloses() throws IOException {
        Run.write(
                folder.resolve("authz.rego"),
                Files.readString(Path.of("policies/authz.rego")).replace("\"kong_id\"", "\"customer_id\""));

        assertThat(Run.of("matrix", "--config", FRANKFURTER, "--policy", folder, "--against", "policies")
                        .exiting(1)
                        .out())
                .contains(
                        "Query.frankfurter_convertedAmount  depends -> denied  denied -> depends",
                        "opens 1 cell and closes 1")
                .doesNotContain("currency_list");
        assertThat(Run.of("matrix", "--config", FRANKFURTER, "--against", "policies")
                        .exiting(0)
                        .out())
                .contains("opens 0 cells", "Not compared: 1 cell");
    }

    @Test
    void aPersonasNameStaysTextInThePage() {
        Path personas = Run.write(folder.resolve("personas.yaml"), "'<b>{{rows}}': {sub: a}\nnobody:");

        assertThat(Run.of("matrix", "--config", FRANKFURTER, "--personas", personas, "--format", "html")
                        .exiting(0)
                        .out())
                .contains(
                        "<th>&lt;b>{{rows}}<th>nobody",
                        "<tr><th>Query.__type<td class=denied>denied<td class=denied>denied");
    }

    @Test
    void aPolicyThatAlwaysFailsAllowsNothing() {
        Run.write(folder.resolve("authz.rego"), "package authz\ndecision := {\"allow\": true, \"deny\": []}");

        assertThat(Run.of("matrix", "--config", FRANKFURTER, "--policy", folder)
                        .exiting(0)
                        .out())
                .contains(" 0 allowed", "unknown key \"deny\"");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            decision := data.fieldgate.decide(input.fields, {})                                        | 8 | 0
            decision := data.fieldgate.decide(input.fields, null)                                      | 0 | 1
            decision := data.fieldgate.decide(input.fields, input.identity.client)                     | 0 | 1
            decision.allow := true; decision[k] := v if some k, v in {"denied": [{"coordinate": "x"}]} | 0 | 1
            """)
    void anOddlyShapedDecisionIsAllowedOnlyWhereARequestIs(String rules, int allowed, int explainsExit) {
        Run.write(folder.resolve("authz.rego"), "package authz\n" + rules.replace("; ", "\n"));
        Path query = Run.write(folder.resolve("list.graphql"), "{ frankfurter_currency_list }");

        assertThat(Run.of("matrix", "--config", FRANKFURTER, "--policy", folder)
                        .exiting(0)
                        .out())
                .contains(" " + allowed + " allowed");
        Run.of("explain", "--config", FRANKFURTER, "--policy", folder, "--persona", "kong_id", "--query", query)
                .exiting(explainsExit);
    }

    @Test
    void directiveRulesOnAnIntrospectedSchemaAreRefusedAsInTheSidecar() {
        assertThat(Run.of("matrix", "--config", KONGAIR, "--schema", GITHUB)
                        .exiting(2)
                        .err())
                .contains("shows no directives");
    }

    @Test
    void initsPolicyIsProvedForEveryFieldOfGitHub() {
        Run.of("init", "--schema", GITHUB, "--dir", folder).exiting(0);
        Path reader = Run.write(folder.resolve("reader.yaml"), "reader: {realm_access: {roles: [reader]}}");

        JsonNode fields = Run.of("matrix", "--config", folder.resolve("fieldgate.yaml"), "--personas", reader, "--json")
                .exiting(0)
                .json()
                .path("fields");

        Map<String, Long> counts = fields.valueStream()
                .collect(Collectors.groupingBy(
                        field -> field.at("/access/reader").asText(), Collectors.counting()));
        assertThat(counts).containsOnlyKeys("allowed", "denied").containsEntry("allowed", 5L);
        assertThat(counts.get("denied")).isGreaterThan(5000);
    }
}

package dev.fieldgate.workbench.matrix;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.analysis.Analyzer;
import dev.fieldgate.audit.AuditRecord;
import dev.fieldgate.budget.BudgetSettings;
import dev.fieldgate.budget.Budgets;
import dev.fieldgate.cache.Caches;
import dev.fieldgate.cli.Run;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Denials;
import dev.fieldgate.gate.Door;
import dev.fieldgate.gate.Gate;
import dev.fieldgate.gate.GateSettings;
import dev.fieldgate.gate.Stages;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.persisted.PersistedQueries;
import dev.fieldgate.persisted.PersistedSettings;
import dev.fieldgate.policy.ManagedPolicy;
import dev.fieldgate.policy.Policy;
import dev.fieldgate.safelist.Safelist;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.Workers;
import dev.fieldgate.workbench.ClaimFiles;
import dev.fieldgate.workbench.LocalVertx;
import dev.fieldgate.workbench.Resources;
import dev.fieldgate.workbench.Workspace;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Future;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Holds the matrix against the real gate. Each case in {@code workbench/policies.txt} is a policy under a line that gives
 * its name and, a letter a field, the cells expected for the personas "reader" and "admin".
 */
class SoundnessIT {
    private static final int OPERATIONS = 80;
    private static final Map<Access, String> LETTERS =
            Map.of(Access.ALLOWED, "+", Access.DENIED, "-", Access.DEPENDS, "?");
    private static final String HEADER = "package authz\nimport data.fieldgate\n";

    @AutoClose
    private static final LocalVertx VERTX = new LocalVertx();

    @AutoClose
    private static final Workers WORKERS = new Workers(16);

    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final List<AuditRecord> records = new CopyOnWriteArrayList<>();
    private final Map<String, ObjectNode> personas =
            ClaimFiles.personas(Path.of("src/main/resources/templates/init/personas.yaml.template"));

    @TempDir
    Path folder;

    static Stream<Arguments> policies() {
        return Arrays.stream(Unchecked.resource("workbench/policies.txt").split("(?m)^=== "))
                .skip(1)
                .map(text -> {
                    String[] head = text.substring(0, text.indexOf('\n')).split(": ", 2);
                    return Arguments.of(head[0], head[1], text.substring(text.indexOf('\n')));
                });
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("policies")
    void noOperationContradictsADefiniteCell(String name, String expected, String rules) {
        personas.remove("anonymous");
        Run.write(folder.resolve("authz.rego"), HEADER + rules);
        Workspace workspace = new Workspace(
                null,
                Map.of("policy.dir", folder.toString(), "schema.path", "src/test/resources/workbench/schema.graphql"),
                progress -> {});

        Matrix matrix = Survey.of(workspace, workspace.policyFiles(), personas, share -> {});

        try (Policy policy = new ManagedPolicy(VERTX.get(), workspace.policy(), true, WORKERS, meters);
                Safelist safelist = Safelist.open(
                        workspace.safelist(), workspace.gate().operations(), workspace::schema, null, meters)) {
            Gate gate = gate(workspace, policy, safelist);
            IntStream.range(0, personas.size()).forEach(column -> holdAgainst(gate, workspace, matrix, column));
        }
        assertThat(matrix.warnings()).isEmpty();
        assertThat(letters(matrix, 0) + " " + letters(matrix, 1)).as(name).isEqualTo(expected);
    }

    /** A key that the focus lacked would read as undefined, and prove things that are not so. */
    @Test
    void theFocusHasEveryKeyOfARealField() throws IOException {
        String probe =
                Resources.fill("templates/probe.rego.template", Map.of("probes", "", "directives", "\"directives\":"));

        assertThat(Json.read(Resources.bytes("rego/input.schema.json"))
                        .at("/properties/fields/items/properties")
                        .properties())
                .isNotEmpty()
                .allSatisfy(key -> assertThat(probe).contains("\t\"" + key.getKey() + "\":"));
    }

    private void holdAgainst(Gate gate, Workspace workspace, Matrix matrix, int column) {
        Map<String, Access> cells = matrix.rows().stream()
                .collect(Collectors.toMap(
                        Matrix.Row::coordinate, row -> row.cells().get(column).access()));
        Identity caller =
                workspace.callers().identity(personas.get(matrix.personas().get(column)));
        RandomOperations operations = new RandomOperations(workspace.schema());
        Set<String> unseen = new HashSet<>(cells.keySet());
        for (String query : Stream.concat(
                        Stream.of("{ __schema { description } __type(name: \"a\") { name } }"),
                        Stream.generate(operations::next).limit(OPERATIONS))
                .toList()) {
            Call call = Call.begin(Door.TOOL, HttpFacts.local(), Trace.NONE);
            Futures.await(gate.decide(call, caller, GraphqlRequest.of(query, null, null)));
            AuditRecord record = records.remove(0);
            for (ResolvedField field : record.analysis().operation().fields()) {
                unseen.remove(field.site().coordinate());
                assertThat(cells.get(field.site().coordinate()))
                        .as("%s in %s, for %s", field.site().coordinate(), query, caller)
                        .isIn(Access.DEPENDS, passes(record, field) ? Access.ALLOWED : Access.DENIED);
            }
        }
        assertThat(unseen).isEmpty();
    }

    private static boolean passes(AuditRecord record, ResolvedField field) {
        if (record.answer() == null || !record.answer().decision().allow()) {
            return false;
        }
        Denials denials =
                Denials.of(record.answer().decision(), record.analysis().operation());
        return denials.unmatched().isEmpty() && denials.fields().stream().noneMatch(denial -> denial.field() == field);
    }

    private Gate gate(Workspace workspace, Policy policy, Safelist safelist) {
        SettingsReader defaults = new SettingsReader(SettingsSource.of(Map.of()));
        Caches caches = new Caches(meters);
        GateSettings settings = workspace.gate();
        Stages stages = new Stages(
                headers -> Future.succeededFuture(Identity.ANONYMOUS),
                workspace::schema,
                safelist,
                new PersistedQueries(PersistedSettings.read(defaults), null, caches),
                new Analyzer(settings.operations(), settings.measures(), WORKERS, caches),
                policy,
                Budgets.create(BudgetSettings.read(defaults), null, caches),
                records::add,
                WORKERS);
        return new Gate(stages, settings, meters);
    }

    private static String letters(Matrix matrix, int column) {
        return matrix.rows().stream()
                .map(row -> LETTERS.get(row.cells().get(column).access()))
                .collect(Collectors.joining());
    }
}

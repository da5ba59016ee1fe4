package dev.fieldgate.policy.lint;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.policy.OpaBinary;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.PolicyReach;
import dev.fieldgate.policy.PolicySettings;
import dev.fieldgate.policy.tool.Finding;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.schema.Schema;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;

/** Finds what a policy names that the schema, or the policy's input, does not have. It evaluates nothing. */
public final class PolicyLint {
    private static final Duration LIMIT = Duration.ofSeconds(60);

    private final StagedPolicy policy;
    private final Schema schema;
    private final Set<Finding> findings = new TreeSet<>(
            Comparator.comparing(Finding::file).thenComparingInt(Finding::line).thenComparing(Finding::message));

    private PolicyLint(StagedPolicy policy, Schema schema) {
        this.policy = policy;
        this.schema = schema;
    }

    /**
     * For the sidecar's log: one line a finding, and none where the policy is another OPA's. Blocks.
     *
     * @throws SetupException if the files can't be read, or OPA can't be run
     */
    public static List<String> warnings(PolicySettings settings, Schema schema) {
        Path dir = settings.dir();
        if (dir == null) {
            return List.of();
        }
        try (StagedPolicy policy =
                new StagedPolicy(OpaBinary.find(settings, progress -> {}), PolicyFiles.read(dir), settings)) {
            return findings(policy, schema).stream()
                    .map(finding -> finding.toString().replaceAll("\\p{Cntrl}+", " "))
                    .toList();
        }
    }

    /** @param policy without its tests, which may name made-up fields on purpose */
    public static List<Finding> findings(StagedPolicy policy, Schema schema) {
        PolicyLint lint = new PolicyLint(policy, schema);
        try {
            lint.compile();
            lint.holdAgainstSchema();
        } catch (StagedPolicy.OverLimit | IOException e) {
            throw new SetupException("The policy can't be checked: " + e.getMessage(), e);
        }
        return List.copyOf(lint.findings);
    }

    private void compile() throws StagedPolicy.OverLimit, IOException {
        try (InputStream in = requireNonNull(PolicyLint.class.getResourceAsStream("/rego/input.schema.json"))) {
            String inputSchema = policy.add("input.schema.json", in.readAllBytes());
            StagedPolicy.Output output =
                    policy.runOnAll("check", List.of("--strict", "--max-errors=100", "--schema", inputSchema), LIMIT);
            if (output.status() != 0) {
                findings.addAll(policy.errorsOf(output));
            }
        }
    }

    private void holdAgainstSchema() throws StagedPolicy.OverLimit, IOException {
        List<JsonNode> modules = new ArrayList<>();
        Map<Path, String> data = new TreeMap<>();
        boolean allParsed = true;
        for (Map.Entry<Path, String> file : policy.files().texts().entrySet()) {
            if (!file.getKey().toString().endsWith(".rego")) {
                data.put(file.getKey(), file.getValue());
                continue;
            }
            StagedPolicy.Output parsed = policy.parse(file.getKey(), LIMIT);
            allParsed &= parsed.status() == 0;
            modules.add(parsed.json());
        }
        SchemaNames names = new SchemaNames(schema);
        BiConsumer<JsonNode, String> report = (term, flaw) -> findings.add(policy.at(term.path("location"), flaw));
        CoordinateLint coordinates = new CoordinateLint(names, modules, report);
        modules.forEach(coordinates::check);
        data.forEach((file, text) -> coordinates.checkData(
                file, text, (line, flaw) -> findings.add(new Finding(policy.nameOf(file), line, flaw))));
        ArgumentLint.check(names, modules, report);
        if (allParsed) {
            checkDecision(modules);
            UnreadRules.check(modules, policy.settings().rule(), report);
        }
    }

    /** What would keep the sidecar from starting. */
    private void checkDecision(List<JsonNode> modules) throws IOException {
        ObjectNode listing = Json.object();
        modules.forEach(
                module -> listing.withArrayProperty("result").addObject().set("ast", module));
        if (!PolicyReach.of(Json.bytes(listing), policy.settings().rule()).isDefined()) {
            findings.add(Finding.of("no rule defines " + policy.settings().ruleName() + " (policy.rule)"));
        }
        boolean readsDirectives = modules.stream()
                .flatMap(Syntax::callsIn)
                .anyMatch(call -> call.operator().contains("fieldgate.directive_"));
        if (readsDirectives && schema.directives() == null) {
            findings.add(
                    Finding.of(
                            "the policy uses the directive rules, but an introspected schema shows no directives: give the SDL"));
        }
    }
}

package dev.fieldgate.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.files.TextFiles;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HeaderNames;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.workbench.ClaimFiles;
import dev.fieldgate.workbench.Palette;
import dev.fieldgate.workbench.Workspace;
import dev.fieldgate.workbench.explain.Explainer;
import dev.fieldgate.workbench.explain.Explanation;
import dev.fieldgate.workbench.explain.ExplanationText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "explain",
        description = "Show what the gate makes of one operation, field by field. Exits 1 if it is refused.",
        footer = {"", "Example:", "  fieldgate explain --query example.graphql --persona reader"})
final class ExplainCommand implements Callable<Integer> {
    @Mixin
    private WorkspaceOptions options = new WorkspaceOptions();

    @Mixin
    private PersonaOptions personas = new PersonaOptions();

    @Mixin
    private Console console = new Console();

    @Option(
            names = "--query",
            paramLabel = "FILE",
            required = true,
            description = "The file with the GraphQL document; - is standard input.")
    private @Nullable Path query;

    @Option(
            names = "--operation",
            paramLabel = "NAME",
            description = "Which of the document's operations, if it has several.")
    private @Nullable String operation;

    @Option(names = "--variables", paramLabel = "FILE", description = "The variables, as a JSON object.")
    private @Nullable Path variables;

    @Option(names = "--claims", paramLabel = "FILE", description = "The caller's token claims, as JSON or YAML.")
    private @Nullable Path claims;

    @Option(
            names = "--persona",
            paramLabel = "NAME",
            description = "The caller, by name. With neither, a caller without credentials.")
    private @Nullable String persona;

    @Option(names = "--header", paramLabel = "NAME:VALUE", description = "A request header. May be repeated.")
    private List<String> headers = new ArrayList<>();

    @Option(names = "--input", description = "Print just the policy's input, for opa eval and Rego tests.")
    private boolean inputOnly;

    @Override
    public Integer call() {
        GraphqlRequest request = GraphqlRequest.of(readQuery(requireNonNull(query)), operation, readVariables());
        ObjectNode caller = readClaims();
        Workspace workspace = options.open(console);
        try (Explainer explainer = new Explainer(workspace);
                StagedPolicy policy = workspace.stage(
                        inputOnly ? new PolicyFiles(Path.of("."), new TreeMap<>()) : workspace.policyFiles())) {
            if (caller.isEmpty() && !workspace.callers().admitsAnonymous()) {
                console.note("Name a caller with --persona NAME or --claims FILE.");
            }
            Explanation explanation = explainer.explain(policy, List.of(), request, caller, http());
            return inputOnly ? printInput(explanation) : print(explanation);
        }
    }

    private int print(Explanation explanation) {
        explanation.requireCompiled();
        console.result(explanation::toJson, palette -> ExplanationText.of(explanation, palette));
        return explanation.isRefused() ? Console.FINDINGS : Console.FINE;
    }

    private int printInput(Explanation explanation) {
        ObjectNode input = explanation.input();
        if (input == null) {
            ExplanationText.of(explanation, new Palette(false)).forEach(console::note);
            return Console.FINDINGS;
        }
        console.print(input);
        return Console.FINE;
    }

    private static String readQuery(Path file) {
        if (file.toString().contains("{") && Files.notExists(file)) {
            throw new SetupException("--query takes a file, or - to read the document from standard input");
        }
        return file.toString().equals("-") ? TextFiles.readStandardInput() : TextFiles.read(file);
    }

    private @Nullable ObjectNode readVariables() {
        if (variables == null) {
            return null;
        }
        try {
            if (Json.read(TextFiles.read(variables)) instanceof ObjectNode object) {
                return object;
            }
            throw new SetupException(variables + " must hold a JSON object, such as {\"id\": 1}");
        } catch (IOException e) {
            throw new SetupException(variables + " is not valid JSON: " + Json.describe(e), e);
        }
    }

    private ObjectNode readClaims() {
        if (persona == null) {
            return claims == null ? Json.object() : ClaimFiles.claims(claims);
        }
        if (claims != null) {
            throw new SetupException("Pass --persona or --claims, not both");
        }
        Map<String, ObjectNode> known = personas.read(options);
        ObjectNode found = known.get(persona);
        if (found == null) {
            throw new SetupException("No persona is called " + Text.quote(persona) + ". There are: "
                    + String.join(", ", known.keySet()));
        }
        return found;
    }

    private HttpFacts http() {
        HttpFacts http = HttpFacts.local();
        for (String header : headers) {
            String[] parts = header.split(":", 2);
            if (parts.length < 2
                    || !HeaderNames.isValid(parts[0])
                    || parts[1].chars().anyMatch(Character::isISOControl)) {
                throw new SetupException("--header takes NAME:VALUE, such as x-tenant:acme");
            }
            http.headers().add(parts[0], parts[1].strip());
        }
        return http;
    }
}

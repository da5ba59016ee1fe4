package dev.fieldgate.workbench.playground;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.work.Lazy;
import dev.fieldgate.workbench.Pretty;
import dev.fieldgate.workbench.Samples;
import dev.fieldgate.workbench.Workspace;
import dev.fieldgate.workbench.explain.Explainer;
import dev.fieldgate.workbench.explain.Explanation;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.idl.SchemaPrinter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Answers the page's two questions: what there is to work on, and what the gate says of an attempt. */
final class Desk implements AutoCloseable {
    private final Workspace workspace;
    private final Supplier<Map<String, ObjectNode>> personas;
    private final Explainer explainer;
    private final Sandbox sandbox;
    private final Lazy<String> sdl;

    Desk(Workspace workspace, Supplier<Map<String, ObjectNode>> personas) {
        this.workspace = workspace;
        this.personas = personas;
        try (StagedPolicy policy = workspace.stage(workspace.policyFiles())) {
            this.sandbox = new Sandbox(policy.capabilities());
        }
        this.explainer = new Explainer(workspace);
        this.sdl = new Lazy<>(() -> new SchemaPrinter(SchemaPrinter.Options.defaultOptions()
                        .includeSchemaDefinition(true)
                        .includeDirectives(false))
                .print(workspace.schema().graph()));
    }

    /** The policy and the personas are read again, so reloading the page shows what was saved since. */
    ObjectNode describe() {
        List<GraphQLFieldDefinition> roots = Samples.rootFields(workspace.schema());
        ObjectNode json = Json.object()
                .put("schema", sdl.get())
                .put("query", Samples.query(roots.subList(0, Math.min(2, roots.size()))))
                .put(
                        "mode",
                        workspace.gate().mode().name().toLowerCase(Locale.ROOT).replace('_', '-'))
                .put("folder", workspace.policyFolder().toString());
        ArrayNode callers = json.putArray("personas");
        personas.get()
                .forEach((name, claims) -> callers.addObject().put("name", name).put("claims", Pretty.json(claims)));
        ArrayNode files = json.putArray("files");
        workspace.policyFiles().texts().forEach((file, text) -> {
            if (file.toString().endsWith(".rego")) {
                files.addObject().put("name", file.toString()).put("text", text);
            }
        });
        return json;
    }

    /**
     * Variables and claims arrive as text, since a browser's JSON would round their numbers.
     *
     * @throws SetupException if a part of the attempt can't be read
     */
    ObjectNode explain(JsonNode attempt) {
        GraphqlRequest request = GraphqlRequest.of(
                attempt.path("query").asText(),
                attempt.path("operationName").textValue(),
                objectAt(attempt, "variables"));
        ObjectNode claims = objectAt(attempt, "claims");
        JsonNode edits = attempt.path("edits");
        try (StagedPolicy policy = workspace.stage(edited(edits))) {
            List<String> flags = edits.isEmpty() ? List.of() : sandbox.confine(policy);
            Explanation explanation = explainer.explain(policy, flags, request, claims, HttpFacts.local());
            ObjectNode json = explanation.toJson();
            json.path("faults")
                    .forEach(fault -> ((ObjectNode) fault)
                            .put("message", Sandbox.reword(fault.path("message").asText())));
            ObjectNode input = explanation.input();
            return json.put("input", input == null ? "" : Pretty.json(input));
        }
    }

    private PolicyFiles edited(JsonNode edits) {
        SortedMap<Path, String> texts = new TreeMap<>(workspace.policyFiles().texts());
        for (Map.Entry<String, JsonNode> edit : edits.properties()) {
            Path file = texts.keySet().stream()
                    .filter(known -> known.toString().equals(edit.getKey()))
                    .findFirst()
                    .orElseThrow(() -> new SetupException(
                            "The policy has no file " + Text.quote(edit.getKey()) + ": reload the page"));
            texts.put(file, edit.getValue().asText());
        }
        return new PolicyFiles(Path.of("."), texts);
    }

    private static ObjectNode objectAt(JsonNode attempt, String name) {
        String text = attempt.path(name).asText();
        try {
            if (Json.read(text.isBlank() ? "{}" : text) instanceof ObjectNode object) {
                return object;
            }
            throw new SetupException("The " + name + " must be a JSON object");
        } catch (IOException e) {
            throw new SetupException("The " + name + " are not valid JSON: " + Json.describe(e), e);
        }
    }

    @Override
    public void close() {
        explainer.close();
    }
}

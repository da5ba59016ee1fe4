package dev.fieldgate.workbench.explain;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.Text;
import dev.fieldgate.policy.tool.Finding;
import dev.fieldgate.workbench.Palette;
import dev.fieldgate.workbench.Plain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** An explanation for a terminal, made from its JSON so that the two never differ. */
public final class ExplanationText {
    private static final int MAX_FIELD_WIDTH = 80;

    private final JsonNode json;
    private final Palette palette;
    private final List<String> lines = new ArrayList<>();

    private ExplanationText(JsonNode json, Palette palette) {
        this.json = json;
        this.palette = palette;
    }

    public static List<String> of(Explanation explanation, Palette palette) {
        ExplanationText text = new ExplanationText(explanation.toJson(), palette);
        text.addTree();
        text.addFacts();
        text.addVerdict();
        return text.lines;
    }

    private void addTree() {
        JsonNode operation = json.path("operation");
        if (operation.isMissingNode()) {
            return;
        }
        lines.add(
                (operation.path("type").asText() + " " + operation.path("name").asText()).strip());
        int width = json.path("fields")
                .valueStream()
                .mapToInt(field -> label(field).length())
                .max()
                .orElse(1);
        for (JsonNode field : json.path("fields")) {
            String verdict = field.path("verdict").asText();
            String reason = Plain.line(field.path("reason").asText());
            lines.add(("%-" + Math.min(width, MAX_FIELD_WIDTH) + "s  ").formatted(label(field))
                    + palette.paint(verdict, verdict)
                    + (reason.isEmpty() ? "" : ": " + reason));
        }
        lines.add("");
    }

    private static String label(JsonNode field) {
        JsonNode path = field.path("path");
        String coordinate = field.path("coordinate").asText();
        String key = path.path(path.size() - 1).asText();
        String arguments = field.path("args")
                .propertyStream()
                .map(argument -> argument.getKey() + ": " + argument.getValue())
                .collect(Collectors.joining(", "));
        return "  ".repeat(path.size())
                + (coordinate.endsWith("." + key) ? "" : key + ": ")
                + coordinate
                + (arguments.isEmpty() ? "" : "(" + Plain.line(Text.shorten(arguments, 100)) + ")");
    }

    private void addFacts() {
        JsonNode caller = json.path("caller");
        if (caller.isObject()) {
            add(
                    "Caller",
                    caller.path("authenticated").asBoolean()
                            ? members(caller, "subject", "client", "roles", "scopes")
                            : "no credentials");
        }
        add("Measures", members(json.path("operation"), "depth", "aliases", "cost", "nodes"));
        add("Budget", members(json.path("budget"), "key", "points", "seconds"));
        json.at("/upstream/headers")
                .properties()
                .forEach(header ->
                        add("Header", header.getKey() + ": " + header.getValue().asText()));
        json.path("prints").forEach(line -> add("Print", line.asText()));
        for (JsonNode fault : json.path("faults")) {
            add(
                    "Fault",
                    new Finding(
                                    fault.path("file").asText(),
                                    fault.path("line").asInt(),
                                    fault.path("message").asText())
                            .toString());
        }
    }

    private void addVerdict() {
        String verdict = json.path("verdict").asText();
        String detail = switch (verdict) {
            case "allowed" -> "";
            case "filtered" -> ": forwarded without the denied fields";
            case "would-deny" -> ": forwarded only because the mode is dry-run";
            default ->
                ": refused with " + json.path("status") + " "
                        + json.path("code").asText();
        };
        lines.add("Verdict   " + palette.paint(verdict, verdict) + detail);
        if (verdict.equals("filtered")) {
            return;
        }
        for (JsonNode error : json.path("errors")) {
            JsonNode at = error.at("/locations/0");
            add("", error.path("message").asText() + (at.isObject() ? " (" + members(at, "line", "column") + ")" : ""));
        }
    }

    private void add(String label, String text) {
        if (!text.isEmpty()) {
            lines.add("%-10s%s".formatted(label, Plain.line(text)));
        }
    }

    private static String members(JsonNode object, String... names) {
        return Arrays.stream(names)
                .filter(name ->
                        object.path(name).isValueNode() || !object.path(name).isEmpty())
                .map(name -> name + " "
                        + (object.path(name).isArray()
                                ? object.path(name).toString()
                                : object.path(name).asText()))
                .collect(Collectors.joining(", "));
    }
}

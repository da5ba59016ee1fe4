package dev.fieldgate.workbench.replay;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.audit.Outcome;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Json;
import dev.fieldgate.workbench.Palette;
import dev.fieldgate.workbench.Plain;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The verdicts that changed, in groups. Its size does not follow the file's. */
public final class ReplayReport {
    private static final int MAX_GROUPS = 1000;
    private static final int MAX_NAMED = 5;

    private record Change(Outcome before, Outcome after, List<String> closed, List<String> opened) {}

    private static final class Group {
        long count;
        final Set<String> callers = new LinkedHashSet<>();
        final Set<String> ids = new LinkedHashSet<>();
    }

    private final Map<Change, Group> groups = new LinkedHashMap<>();
    private final Map<String, Long> skipped = new TreeMap<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private long replayed;
    private long changed;

    void add(JsonNode line, Judgement before, Judgement after) {
        replayed++;
        Change change = new Change(before.verdict(), after.verdict(), after.beyond(before), before.beyond(after));
        if (change.before() == change.after()
                && change.closed().isEmpty()
                && change.opened().isEmpty()) {
            return;
        }
        changed++;
        if (groups.size() >= MAX_GROUPS && !groups.containsKey(change)) {
            change = new Change(before.verdict(), after.verdict(), List.of(), List.of());
            warn("Past " + MAX_GROUPS + " groups, changes are grouped by their verdicts alone");
        }
        Group group = groups.computeIfAbsent(change, key -> new Group());
        JsonNode caller = line.path("caller");
        group.count++;
        keep(
                group.callers,
                caller.path("username")
                        .asText(caller.path("subject")
                                .asText(caller.path("client").asText("no credentials"))));
        keep(group.ids, line.path("id").asText());
    }

    void skip(String why) {
        skipped.merge(why, 1L, Long::sum);
    }

    void warn(String warning) {
        if (warnings.size() < MAX_GROUPS) {
            warnings.add(warning);
        }
    }

    long replayed() {
        return replayed;
    }

    Set<String> skippedKinds() {
        return skipped.keySet();
    }

    public boolean hasChanges() {
        return changed > 0;
    }

    public ObjectNode toJson() {
        ObjectNode json =
                Json.object().put("version", 1).put("replayed", replayed).put("changed", changed);
        ArrayNode changes = json.putArray("changes");
        for (Map.Entry<Change, Group> entry : largestFirst()) {
            Change change = entry.getKey();
            ObjectNode group = changes.addObject()
                    .put("before", change.before().label())
                    .put("after", change.after().label())
                    .put("count", entry.getValue().count);
            group.set("closed", Json.strings(change.closed()));
            group.set("opened", Json.strings(change.opened()));
            group.set("callers", Json.strings(entry.getValue().callers));
            group.set("ids", Json.strings(entry.getValue().ids));
        }
        json.set("skipped", Json.tree(skipped));
        return json.set("warnings", Json.strings(warnings));
    }

    public List<String> toText(Palette palette) {
        List<String> lines = new ArrayList<>();
        for (Map.Entry<Change, Group> entry : largestFirst()) {
            Change change = entry.getKey();
            String after = change.after().label();
            lines.add(change.before().label() + " -> " + palette.paint(after, after) + ": "
                    + Plain.count(entry.getValue().count, "decision"));
            addList(lines, "now denied", change.closed());
            addList(lines, "now allowed", change.opened());
            addList(lines, "first callers", entry.getValue().callers);
            addList(lines, "for example", entry.getValue().ids.stream().limit(1).toList());
            lines.add("");
        }
        lines.add(changed + " of " + Plain.count(replayed, "decision") + " changed.");
        skipped.forEach((why, count) -> lines.add("Skipped " + Plain.count(count, "line") + ": " + why + "."));
        warnings.forEach(warning -> lines.add("Warning: " + Plain.line(warning) + "."));
        return lines;
    }

    private List<Map.Entry<Change, Group>> largestFirst() {
        return groups.entrySet().stream()
                .sorted(Comparator.comparingLong(entry -> -entry.getValue().count))
                .toList();
    }

    private static void addList(List<String> lines, String label, Collection<String> items) {
        if (!items.isEmpty()) {
            lines.add("  %-15s%s".formatted(label, Plain.line(String.join(", ", items))));
        }
    }

    private static void keep(Set<String> names, String name) {
        if (names.size() < MAX_NAMED) {
            names.add(Text.shorten(name, 100));
        }
    }
}

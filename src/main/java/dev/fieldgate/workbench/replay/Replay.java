package dev.fieldgate.workbench.replay;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.fieldgate.audit.AuditRecord;
import dev.fieldgate.audit.Redaction;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.gate.GateSettings;
import dev.fieldgate.gate.Mode;
import dev.fieldgate.json.Json;
import dev.fieldgate.policy.Decision;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.work.Futures;
import dev.fieldgate.workbench.PolicyServer;
import dev.fieldgate.workbench.Workspace;
import io.vertx.core.Future;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Streams an audit file's inputs to OPA, a few at a time, and compares each answer with the recorded one. */
public final class Replay {
    private static final int MAX_IN_FLIGHT = 8;
    private static final int MAX_BYTES_IN_FLIGHT = 4 << 20;
    private static final String NO_INPUT = "no recorded input";

    private record Pending(JsonNode line, Judgement before, Future<Judgement> after, int bytes) {}

    private final PolicyServer server;
    private final Workspace workspace;
    private final int window;
    private final List<String> reads;
    private final ReplayReport report = new ReplayReport();
    private final Deque<Pending> pending = new ArrayDeque<>();

    private Replay(PolicyServer server, Workspace workspace) {
        this.workspace = workspace;
        this.server = server;
        this.window = Math.min(MAX_IN_FLIGHT, workspace.policy().queue());
        this.reads = server.reach().inputPaths().names();
    }

    /** @throws SetupException if the file has nothing to replay, or the policy does not load */
    public static ReplayReport of(Workspace workspace, String name, InputStream file) throws IOException {
        PolicyFiles files = workspace.policyFiles();
        try (AuditLines lines = new AuditLines(file);
                PolicyServer server = new PolicyServer(workspace, files);
                StagedPolicy policy = workspace.stage(files)) {
            Replay replay = new Replay(server, workspace);
            replay.warnOfOutsideCalls(policy.capabilities());
            replay.readAll(name, lines);
            return replay.report;
        }
    }

    private void readAll(String name, AuditLines lines) throws IOException {
        long number = 0;
        for (AuditLines.Line line = lines.next(); line != null; line = lines.next()) {
            number++;
            if (!line.text().isBlank()) {
                read(name + ":" + number, line);
            }
        }
        while (!pending.isEmpty()) {
            finishOldest();
        }
        if (report.replayed() == 0) {
            throw new SetupException(name + " has no decision to replay"
                    + (report.skippedKinds().contains(NO_INPUT)
                            ? ": its lines hold no input. Record traffic with the setting audit.inputs: true"
                            : ": expected the sidecar's audit lines, one JSON object a line"));
        }
    }

    private void read(String place, AuditLines.Line text) {
        JsonNode line;
        try {
            line = Json.read(text.text());
        } catch (IOException e) {
            line = MissingNode.getInstance();
        }
        if (!line.has("verdict") || !line.has("version")) {
            report.skip(text.whole() ? "not an audit line" : "cut off");
            return;
        }
        if (line.path("version").asInt() != AuditRecord.VERSION) {
            throw new SetupException(
                    place + ": this Fieldgate reads audit lines of version " + AuditRecord.VERSION + " only");
        }
        Judgement before = Judgement.recorded(line);
        if (!line.path("input").isObject()) {
            report.skip(NO_INPUT);
        } else if (before == null) {
            report.skip("refused for a reason other than its own decision");
        } else {
            ask(line, before);
        }
    }

    private void ask(JsonNode line, Judgement before) {
        warnOfRedacted("input", line.path("input"));
        byte[] question = Json.bytes(Json.object().set("input", line.path("input")));
        while (pending.size() >= window
                || pending.stream().mapToLong(Pending::bytes).sum() > MAX_BYTES_IN_FLIGHT) {
            finishOldest();
        }
        Future<Judgement> after = server.ask(question)
                .map(decision -> setsUnlistedHeader(decision) ? Judgement.UNDECIDED : Judgement.of(decision, line));
        pending.add(new Pending(line, before, after, question.length));
    }

    /** The sidecar would take that for a malformed decision, if it came to forwarding. */
    private boolean setsUnlistedHeader(Decision decision) {
        GateSettings gate = workspace.gate();
        return workspace.isConfigured()
                && decision.allow()
                && (decision.denied().isEmpty() || gate.mode() != Mode.REJECT)
                && !gate.policyHeaders().containsAll(decision.headers().keySet());
    }

    private void finishOldest() {
        Pending oldest = pending.remove();
        Judgement after;
        try {
            after = Futures.await(oldest.after());
        } catch (RefusedException e) {
            report.warn(e.getMessage() + " for some inputs; `fieldgate explain` shows why for an operation");
            after = Judgement.UNDECIDED;
        }
        report.add(oldest.line(), oldest.before(), after);
    }

    private void warnOfRedacted(String path, JsonNode value) {
        if (value.isObject()) {
            value.properties().forEach(member -> warnOfRedacted(path + "." + member.getKey(), member.getValue()));
        } else if (value.isArray()) {
            value.forEach(item -> warnOfRedacted(path, item));
        } else if (Redaction.MARK.equals(value.textValue())
                && reads.stream().anyMatch(read -> overlap(read + ".", path + "."))) {
            report.warn("The policy reads " + Text.shorten(path, 200)
                    + ", which was redacted, so a live request may get another verdict");
        }
    }

    private void warnOfOutsideCalls(JsonNode capabilities) {
        Set<String> unsteady = capabilities
                .path("builtins")
                .valueStream()
                .filter(builtIn -> builtIn.path("nondeterministic").asBoolean())
                .map(builtIn -> builtIn.path("name").asText())
                .collect(Collectors.toSet());
        server.reach()
                .among(unsteady)
                .forEach(
                        name -> report.warn("The policy calls " + name + ", which answers now and not as it did then"));
    }

    private static boolean overlap(String one, String other) {
        return one.startsWith(other) || other.startsWith(one);
    }
}

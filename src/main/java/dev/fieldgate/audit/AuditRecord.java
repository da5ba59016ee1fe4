package dev.fieldgate.audit;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.analysis.Analysis;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Problem;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.Text;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.policy.Policy;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One audit line. Whatever the request did not get far enough to have is null, and is left out.
 *
 * @param index the operation's place in a batch
 * @param refusal also for an operation that was filtered, or forwarded in a dry run
 * @param input the redacted policy input, with {@code audit.inputs}
 */
public record AuditRecord(
        String id,
        @Nullable Integer index,
        String door,
        String clientIp,
        @Nullable Identity caller,
        @Nullable Analysis analysis,
        Policy.@Nullable Answer answer,
        Outcome outcome,
        @Nullable Refusal refusal,
        Timings timings,
        @Nullable JsonNode input) {

    public static final int VERSION = 1;

    private static final int MAX_TEXT = 500;
    private static final int MAX_ROOTS = 20;

    /** In nanoseconds. */
    public record Timings(long identify, long analyse, long policy, long total) {}

    /** The line, without its line break. */
    byte[] toJson(String time) {
        return Json.write(out -> {
            out.writeStartObject();
            out.writeNumberField("version", VERSION);
            out.writeStringField("time", time);
            out.writeStringField("id", id);
            if (index != null) {
                out.writeNumberField("index", index);
            }
            out.writeStringField("door", door);
            writeText(out, "client_ip", clientIp);
            writeCaller(out);
            writeOperation(out);
            writeVerdict(out);
            writeTimings(out);
            if (input != null) {
                out.writeFieldName("input");
                Json.writeTree(out, input);
            }
            out.writeEndObject();
        });
    }

    private void writeCaller(JsonGenerator out) throws IOException {
        if (caller == null) {
            return;
        }
        out.writeObjectFieldStart("caller");
        out.writeBooleanField("authenticated", caller.authenticated());
        writeText(out, "issuer", caller.issuer());
        writeText(out, "subject", caller.subject());
        writeText(out, "client", caller.client());
        writeText(out, "username", caller.username());
        out.writeEndObject();
    }

    private void writeOperation(JsonGenerator out) throws IOException {
        if (analysis == null) {
            return;
        }
        List<ResolvedField> roots = analysis.operation().roots();
        out.writeObjectFieldStart("operation");
        out.writeStringField("type", analysis.prepared().type());
        writeText(out, "name", analysis.prepared().name());
        out.writeArrayFieldStart("roots");
        for (ResolvedField root : roots.subList(0, Math.min(MAX_ROOTS, roots.size()))) {
            out.writeString(root.site().coordinate());
        }
        out.writeEndArray();
        out.writeNumberField("fields", analysis.operation().fields().size());
        out.writeNumberField("cost", analysis.measures().cost());
        out.writeEndObject();
    }

    private void writeVerdict(JsonGenerator out) throws IOException {
        out.writeStringField("verdict", outcome.label());
        if (refusal != null) {
            out.writeStringField("code", refusal.code().name());
        }
        out.writeArrayFieldStart("reasons");
        if (refusal != null && !quotesTheRequest(refusal.code())) {
            for (Problem problem : refusal.problems()) {
                out.writeString(Text.shorten(problem.message(), MAX_TEXT));
            }
        }
        out.writeEndArray();
        if (answer != null) {
            out.writeObjectFieldStart("policy");
            writeText(out, "revision", answer.revision());
            out.writeBooleanField("cached", answer.cached());
            out.writeEndObject();
        }
    }

    /** A parser's message can hold an argument's value, so for these the code is all that is recorded. */
    private static boolean quotesTheRequest(ErrorCode code) {
        return code.isDocumentError() || code == ErrorCode.BAD_REQUEST;
    }

    private void writeTimings(JsonGenerator out) throws IOException {
        out.writeObjectFieldStart("timings");
        out.writeNumberField("identify_us", timings.identify() / 1000);
        out.writeNumberField("analyse_us", timings.analyse() / 1000);
        out.writeNumberField("policy_us", timings.policy() / 1000);
        out.writeNumberField("total_us", timings.total() / 1000);
        out.writeEndObject();
    }

    private static void writeText(JsonGenerator out, String name, @Nullable String text) throws IOException {
        if (text != null) {
            out.writeStringField(name, Text.shorten(text, MAX_TEXT));
        }
    }
}

package dev.fieldgate.analysis;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.FieldSite;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.schema.AppliedDirective;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes the policy's {@code input.fields}, whole or narrowed to the keys that a policy reads. */
public final class FieldsJson {
    public static final Set<String> ALL_KEYS =
            Set.of("coordinate", "type", "name", "root", "parents", "path", "returns", "args", "inputs", "directives");

    private FieldsJson() {}

    /**
     * Narrowed entries must still compare and sort as whole ones do. Rego goes through their keys alphabetically, so
     * {@code args} and {@code coordinate} decide, and between entries of one coordinate {@code inputs}, {@code parents}
     * and {@code path}. Those are written whether they are read or not.
     */
    static byte[] write(List<ResolvedField> fields, Set<String> keys) {
        Map<String, Integer> uses = new HashMap<>();
        fields.forEach(field -> uses.merge(field.site().coordinate(), 1, Integer::sum));
        return Json.write(out -> {
            out.writeStartArray();
            for (ResolvedField field : fields) {
                write(out, field, keys, uses.getOrDefault(field.site().coordinate(), 0) > 1);
            }
            out.writeEndArray();
        });
    }

    private static void write(JsonGenerator out, ResolvedField field, Set<String> keys, boolean repeated)
            throws IOException {
        FieldSite site = field.site();
        out.writeStartObject();
        out.writeStringField("coordinate", site.coordinate());
        if (keys.contains("type")) {
            out.writeStringField("type", site.type().getName());
        }
        if (keys.contains("name")) {
            out.writeStringField("name", site.definition().getName());
        }
        if (keys.contains("root")) {
            out.writeStringField("root", site.root());
        }
        if (repeated || keys.contains("parents")) {
            Json.writeStrings(out, "parents", site.parents());
        }
        Json.writeStrings(out, "path", site.path());
        if (keys.contains("returns")) {
            out.writeStringField("returns", site.returns());
        }
        out.writeFieldName("args");
        Json.writeTree(out, field.args());
        if (repeated || keys.contains("inputs")) {
            Json.writeStrings(out, "inputs", field.inputs());
        }
        List<AppliedDirective> directives = site.directives();
        if (directives != null && keys.contains("directives")) {
            write(out, directives);
        }
        out.writeEndObject();
    }

    private static void write(JsonGenerator out, List<AppliedDirective> directives) throws IOException {
        out.writeArrayFieldStart("directives");
        for (AppliedDirective directive : directives) {
            out.writeStartObject();
            out.writeStringField("name", directive.name());
            out.writeFieldName("args");
            Json.writeTree(out, directive.args());
            out.writeStringField("on", directive.on());
            out.writeEndObject();
        }
        out.writeEndArray();
    }
}

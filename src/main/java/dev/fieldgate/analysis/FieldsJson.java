package dev.fieldgate.analysis;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.FieldSite;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.schema.AppliedDirective;
import java.io.IOException;
import java.util.List;

/** Writes the policy's {@code input.fields}. */
final class FieldsJson {
    private FieldsJson() {}

    static byte[] write(List<ResolvedField> fields) {
        return Json.write(out -> {
            out.writeStartArray();
            for (ResolvedField field : fields) {
                write(out, field);
            }
            out.writeEndArray();
        });
    }

    private static void write(JsonGenerator out, ResolvedField field) throws IOException {
        FieldSite site = field.site();
        out.writeStartObject();
        out.writeStringField("coordinate", site.coordinate());
        out.writeStringField("type", site.type().getName());
        out.writeStringField("name", site.definition().getName());
        out.writeStringField("root", site.root());
        Json.writeStrings(out, "parents", site.parents());
        Json.writeStrings(out, "path", site.path());
        out.writeStringField("returns", site.returns());
        out.writeFieldName("args");
        Json.writeTree(out, field.args());
        Json.writeStrings(out, "inputs", field.inputs());
        List<AppliedDirective> directives = site.directives();
        if (directives != null) {
            out.writeArrayFieldStart("directives");
            for (AppliedDirective directive : directives) {
                write(out, directive);
            }
            out.writeEndArray();
        }
        out.writeEndObject();
    }

    private static void write(JsonGenerator out, AppliedDirective directive) throws IOException {
        out.writeStartObject();
        out.writeStringField("name", directive.name());
        out.writeFieldName("args");
        Json.writeTree(out, directive.args());
        out.writeStringField("on", directive.on());
        out.writeEndObject();
    }
}

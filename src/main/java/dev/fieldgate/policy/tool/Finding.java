package dev.fieldgate.policy.tool;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;

/**
 * Something wrong in one of the author's files.
 *
 * @param file empty where no file is at fault
 * @param line 0 where it is not known
 */
public record Finding(String file, int line, String message) {
    public static Finding of(String message) {
        return new Finding("", 0, message);
    }

    public ObjectNode toJson() {
        ObjectNode json = Json.object();
        if (!file.isEmpty()) {
            json.put("file", file);
        }
        if (line > 0) {
            json.put("line", line);
        }
        return json.put("message", message);
    }

    /** As compilers write it, so that editors and CI link to the line. */
    @Override
    public String toString() {
        return (file.isEmpty() ? "" : file + (line > 0 ? ":" + line : "") + ": ") + message;
    }
}

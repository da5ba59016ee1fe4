package dev.fieldgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** A {@code fieldgate} command that ran in this process. */
public record Run(int exit, String out, String err) {
    public static final String FRANKFURTER = "examples/frankfurter/fieldgate.yaml";
    public static final String KONGAIR = "examples/kongair/fieldgate.yaml";

    public static Run of(Object... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int exit = Main.run(
                new PrintWriter(out),
                new PrintWriter(err),
                Arrays.stream(arguments).map(Object::toString).toArray(String[]::new));
        return new Run(exit, out.toString(), err.toString());
    }

    public static Path write(Path file, String text) {
        Unchecked.run(() -> Files.createDirectories(file.getParent()));
        return Unchecked.get(() -> Files.writeString(file, text));
    }

    public Run exiting(int expected) {
        assertThat(exit).as("the exit code of %s", this).isEqualTo(expected);
        return this;
    }

    public JsonNode json() {
        return Unchecked.get(() -> Json.read(out));
    }
}

package dev.fieldgate.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.workbench.Palette;
import dev.fieldgate.workbench.Pretty;
import java.io.PrintWriter;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command's output: its result on standard output, as text or JSON, and all else on standard error. */
final class Console {
    static final int FINE = 0;
    static final int FINDINGS = 1;
    static final int COULD_NOT_RUN = 2;

    @Spec(Spec.Target.MIXEE)
    private @Nullable CommandSpec command;

    @Option(names = "--json", description = "Print the result as JSON.")
    private boolean json;

    boolean wantsJson() {
        return json;
    }

    void result(Supplier<JsonNode> asJson, Function<Palette, List<String>> asText) {
        if (json) {
            print(asJson.get());
        } else {
            print(asText.apply(new Palette(Ansi.AUTO.enabled())));
        }
    }

    void print(JsonNode value) {
        print(List.of(Pretty.json(value)));
    }

    void print(List<String> lines) {
        PrintWriter out = requireNonNull(command).commandLine().getOut();
        lines.forEach(line -> out.append(line).append('\n'));
        out.flush();
    }

    void note(String line) {
        err().println(line);
    }

    PrintWriter err() {
        return requireNonNull(command).commandLine().getErr();
    }
}

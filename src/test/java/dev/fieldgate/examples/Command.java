package dev.fieldgate.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A program that was run to its end, with its two output streams joined. */
record Command(int status, String output) {
    static Command run(String... words) throws IOException, InterruptedException {
        Path log = Files.createTempFile("fieldgate-command", ".log");
        Process process = new ProcessBuilder(words)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(process.waitFor(5, TimeUnit.MINUTES))
                    .as("%s ends", words[0])
                    .isTrue();
            return new Command(process.exitValue(), Files.readString(log));
        } finally {
            process.destroyForcibly();
            Files.delete(log);
        }
    }

    /** The output of a program that must succeed. */
    static String output(String... words) throws IOException, InterruptedException {
        Command command = run(words);
        assertThat(command.status()).as(command.output()).isZero();
        return command.output();
    }

    /** Where {@code scripts/tools} keeps a program. */
    static String tool(String name) throws IOException, InterruptedException {
        List<String> lines = output("scripts/tools", name).lines().toList();
        return lines.get(lines.size() - 1);
    }
}

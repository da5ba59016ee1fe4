package dev.fieldgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.workbench.Plain;
import io.quarkus.runtime.annotations.QuarkusMain;
import java.io.PrintWriter;
import java.util.List;
import java.util.logging.Handler;
import java.util.logging.Logger;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code fieldgate} program. Only {@code serve} starts Quarkus, so the other commands answer quickly. */
@QuarkusMain
@Command(
        name = "fieldgate",
        description = "Authorizes GraphQL operations, field by field, with OIDC and Rego.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class)
public final class Main {
    public static void main(String... arguments) {
        chooseLogging(arguments);
        // Under a POSIX locale, Java 17 would print a question mark for all that is not ASCII.
        System.exit(run(new PrintWriter(System.out, true, UTF_8), new PrintWriter(System.err, true, UTF_8), arguments));
    }

    /** Gives the exit code. */
    public static int run(PrintWriter out, PrintWriter err, String... arguments) {
        CommandLine program = new CommandLine(new Main()).addSubcommand(new ServeCommand());
        if (!isServe(arguments)) {
            authorsCommands().forEach(program::addSubcommand);
        }
        return program.setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setUsageHelpWidth(100)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, err))
                .execute(arguments);
    }

    private static boolean isServe(String... arguments) {
        return arguments.length > 0 && arguments[0].equals("serve");
    }

    /** The JDK picks its log manager on first use. Quarkus needs its own; the other commands print plain lines. */
    private static void chooseLogging(String... arguments) {
        if (isServe(arguments)) {
            System.setProperty("java.util.logging.manager", "org.jboss.logmanager.LogManager");
        } else {
            System.setProperty("org.jboss.logging.provider", "jdk");
            System.setProperty("java.util.logging.SimpleFormatter.format", "%5$s%6$s%n");
            // The libraries would complain that the manager is not Quarkus's.
            for (Handler handler : Logger.getLogger("").getHandlers()) {
                handler.setFilter(entry -> String.valueOf(entry.getLoggerName()).startsWith("dev.fieldgate"));
            }
        }
    }

    /** Apart, so that the sidecar's start does not pay for loading them. */
    private static List<Object> authorsCommands() {
        return List.of(
                new InitCommand(),
                new CheckCommand(),
                new ExplainCommand(),
                new MatrixCommand(),
                new ReplayCommand(),
                new PlaygroundCommand());
    }

    private static int report(Exception failure, PrintWriter err) {
        if (failure instanceof SetupException) {
            String.valueOf(failure.getMessage())
                    .lines()
                    .map(line -> Plain.line(line.replace('\t', ' ')))
                    .forEach(err::println);
        } else {
            failure.printStackTrace(err);
        }
        return Console.COULD_NOT_RUN;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"fieldgate " + Main.class.getPackage().getImplementationVersion()};
        }
    }
}

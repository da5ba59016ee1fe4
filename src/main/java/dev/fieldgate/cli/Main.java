package dev.fieldgate.cli;

import dev.fieldgate.error.SetupException;

import io.quarkus.runtime.annotations.QuarkusMain;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code fieldgate} program. Only {@code serve} starts Quarkus, so the other commands answer quickly. */
@QuarkusMain
@Command(
        name = "fieldgate",
        description = "Authorizes GraphQL operations, field by field, with OIDC and Rego.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        subcommands = {ServeCommand.class})
public final class Main {
    private static final int COULD_NOT_RUN = 2;

    public static void main(String... arguments) {
        System.exit(new CommandLine(new Main())
                .setExecutionExceptionHandler((failure, command, parsed) -> {
                    if (!(failure instanceof SetupException)) {
                        failure.printStackTrace(command.getErr());
                    }
                    command.getErr().println(failure.getMessage());
                    return COULD_NOT_RUN;
                })
                .execute(arguments));
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"fieldgate " + Main.class.getPackage().getImplementationVersion()};
        }
    }
}

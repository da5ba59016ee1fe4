package dev.fieldgate.settings;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.app.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Keeps the tables of {@code docs/settings.md} equal to the keys that the code asks for. */
class SettingsReferenceTest {
    private static final Path PAGE = Path.of("docs/settings.md");
    private static final String REWRITE = "docs.rewrite";
    private static final String MARK =
            "<!-- Generated from the code: mvn test -Dtest=SettingsReferenceTest -D" + REWRITE + " -->\n";

    /** Each heading, and the first words of the keys under it. */
    private static final List<Map.Entry<String, String>> SECTIONS = List.of(
            Map.entry("Serving", "host port tls cors trusted-proxies mode threads shutdown admin"),
            Map.entry("Upstream and schema", "upstream schema"),
            Map.entry("Policy", "policy"),
            Map.entry("Identity", "anonymous identity oidc"),
            Map.entry("Auth service and browser sign-in", "auth-service sign-in"),
            Map.entry("Limits and caches", "limits cache"),
            Map.entry("Cost, safelist and budgets", "cost safelist budget redis"),
            Map.entry("Client protocols", "persisted uploads websocket"),
            Map.entry("Gateways", "gateway"),
            Map.entry("Audit, log and traces", "audit log tracing"));

    @Test
    void thePageListsEveryKeyWithItsDefaultAndMeaning() throws IOException {
        String page = Files.readString(PAGE);
        String current = page.substring(0, page.indexOf(MARK)) + MARK + tables();
        if (System.getProperty(REWRITE) != null) {
            Files.writeString(PAGE, current);
        }

        assertThat(PAGE)
                .as("To bring it up to date, run this test with -D" + REWRITE)
                .usingCharset(UTF_8)
                .hasContent(current);
    }

    private static String tables() {
        SettingsReader reader = new SettingsReader(SettingsSource.of(Map.of()));
        Settings.read(reader);
        List<String> words = SECTIONS.stream()
                .flatMap(section -> wordsOf(section.getValue()))
                .toList();
        assertThat(words)
                .as("the words of SECTIONS")
                .containsAll(reader.declared().stream()
                        .map(SettingsReferenceTest::firstWord)
                        .toList());
        StringBuilder tables = new StringBuilder();
        for (Map.Entry<String, String> section : SECTIONS) {
            tables.append("\n### " + section.getKey() + "\n\n| Key | Default | Meaning |\n|---|---|---|\n");
            wordsOf(section.getValue())
                    .flatMap(word -> reader.declared().stream()
                            .filter(key -> firstWord(key).equals(word)))
                    .forEach(key -> tables.append(row(key)));
        }
        return tables.toString();
    }

    private static Stream<String> wordsOf(String text) {
        return Arrays.stream(text.split(" ", -1));
    }

    private static String firstWord(SettingsReader.Key key) {
        return key.name().split("\\.", 2)[0];
    }

    private static String row(SettingsReader.Key key) {
        String fallback = key.fallback() == null || key.fallback().isEmpty() ? "" : "`" + key.fallback() + "`";
        return "| `%s` | %s | %s |\n"
                .formatted(key.name(), fallback, key.meaning().replace("|", "\\|"));
    }
}

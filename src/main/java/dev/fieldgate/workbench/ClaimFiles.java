package dev.fieldgate.workbench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.files.TextFiles;
import dev.fieldgate.json.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.representer.Representer;
import org.yaml.snakeyaml.resolver.Resolver;

/** Reads token claims, and personas, which are named sets of them. Either may be JSON or YAML. */
public final class ClaimFiles {
    public static final String PERSONAS = "personas.yaml";

    private ClaimFiles() {}

    public static ObjectNode claims(Path file) {
        if (read(file) instanceof ObjectNode claims) {
            return claims;
        }
        throw new SetupException(
                file + " must hold a token's claims, such as {\"sub\": \"ada\"}, and not the token itself");
    }

    /** In the file's order. A persona without claims is a caller without credentials. */
    public static Map<String, ObjectNode> personas(Path file) {
        JsonNode all = read(file);
        if (!all.isObject() || all.isEmpty()) {
            throw new SetupException(file + " must map each persona's name to a token's claims");
        }
        Map<String, ObjectNode> personas = new LinkedHashMap<>();
        for (Map.Entry<String, JsonNode> persona : all.properties()) {
            JsonNode claims = persona.getValue();
            if (!claims.isObject() && !claims.isNull()) {
                throw new SetupException(
                        file + ": the persona " + Text.quote(persona.getKey()) + " must be a map of claims");
            }
            personas.put(persona.getKey(), claims instanceof ObjectNode object ? object : Json.object());
        }
        return personas;
    }

    private static JsonNode read(Path file) {
        String text = TextFiles.read(file);
        try {
            return text.stripLeading().matches("(?s)\\{\\s*\".*") ? Json.read(text) : readYaml(text);
        } catch (IOException e) {
            throw new SetupException(file + " is not valid JSON: " + Json.describe(e), e);
        } catch (MarkedYAMLException e) {
            throw new SetupException(
                    file + ":" + (e.getProblemMark().getLine() + 1) + ": not valid YAML: " + e.getProblem(), e);
        } catch (YAMLException | IllegalArgumentException | StackOverflowError e) {
            throw new SetupException(
                    file + " is not valid YAML: " + Text.shorten(String.valueOf(e.getMessage()), 200), e);
        }
    }

    private static JsonNode readYaml(String text) {
        LoaderOptions options = new LoaderOptions();
        options.setAllowDuplicateKeys(false);
        DumperOptions unused = new DumperOptions();
        Object value = new Yaml(
                        new SafeConstructor(options), new Representer(unused), unused, options, new JsonScalars())
                .load(text);
        return value == null ? NullNode.getInstance() : Json.tree(value);
    }

    /** Claims are JSON, so the country NO, the id 007 and a date stay text, which YAML 1.1 would not leave them. */
    private static final class JsonScalars extends Resolver {
        @Override
        protected void addImplicitResolvers() {
            addImplicitResolver(Tag.BOOL, Pattern.compile("true|True|TRUE|false|False|FALSE"), "tTfF");
            addImplicitResolver(Tag.INT, Pattern.compile("-?(0|[1-9]\\d*)"), "-0123456789");
            addImplicitResolver(Tag.FLOAT, Pattern.compile("-?(0|[1-9]\\d*)\\.\\d+"), "-0123456789");
            addImplicitResolver(Tag.MERGE, MERGE, "<");
            addImplicitResolver(Tag.NULL, NULL, "~nN\0");
            addImplicitResolver(Tag.NULL, EMPTY, null);
        }
    }
}

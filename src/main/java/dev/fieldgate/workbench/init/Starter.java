package dev.fieldgate.workbench.init;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.workbench.ClaimFiles;
import dev.fieldgate.workbench.Resources;
import dev.fieldgate.workbench.Samples;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLTypeUtil;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A project that denies all but one sample query, and that {@code serve} and every other command can run as it is. */
public final class Starter {
    private static final int MAX_SUGGESTIONS = 30;

    private final Map<Path, String> files = new LinkedHashMap<>();

    public Starter(Path folder, SchemaCopy source, URI upstream) {
        Schema schema = source.schema();
        GraphQLFieldDefinition sample = Samples.rootFields(schema).get(0);
        String root = schema.graph().getQueryType().getName() + "." + sample.getName();
        String returned = GraphQLTypeUtil.unwrapAll(sample.getType()).getName();
        List<String> permitted = Stream.concat(
                        Stream.of(root), Samples.leaves(sample).stream().map(leaf -> returned + "." + leaf))
                .distinct()
                .toList();
        Map<String, String> values = Map.of(
                "upstream", yaml(upstream.toString()),
                "schema",
                        yaml(folder.toAbsolutePath()
                                .normalize()
                                .relativize(source.path().toAbsolutePath().normalize())
                                .toString()),
                "root", root,
                "permitted",
                        permitted.stream()
                                .map(coordinate -> "\t\t\"" + coordinate + "\",")
                                .collect(Collectors.joining("\n")),
                "suggestions", suggestions(schema, permitted));
        for (String name :
                List.of("fieldgate.yaml", "policy/authz.rego", "policy/authz_test.rego", ClaimFiles.PERSONAS)) {
            files.put(folder.resolve(name), Resources.fill("templates/init/" + name + ".template", values));
        }
        files.put(folder.resolve("example.graphql"), Samples.query(List.of(sample)));
        if (source.introspection() != null) {
            files.put(source.path(), source.introspection());
        }
    }

    /**
     * Gives the files that it wrote.
     *
     * @throws SetupException before writing anything, if one of them exists
     */
    public List<Path> write() {
        List<String> taken = files.keySet().stream()
                .filter(file -> Files.exists(file, LinkOption.NOFOLLOW_LINKS))
                .map(Path::toString)
                .toList();
        if (!taken.isEmpty()) {
            throw new SetupException("Nothing was written, since init replaces no file: move "
                    + String.join(", ", taken) + ", or pass --dir");
        }
        try {
            for (Map.Entry<Path, String> file : files.entrySet()) {
                Files.createDirectories(file.getKey().toAbsolutePath().getParent());
                Files.writeString(file.getKey(), file.getValue(), StandardOpenOption.CREATE_NEW);
            }
        } catch (IOException e) {
            throw new SetupException("The files can't be written: " + e, e);
        }
        return List.copyOf(files.keySet());
    }

    private static String suggestions(Schema schema, List<String> permitted) {
        GraphQLSchema graph = schema.graph();
        List<String> others = Stream.of(graph.getQueryType(), graph.getMutationType(), graph.getSubscriptionType())
                .filter(Objects::nonNull)
                .flatMap(type ->
                        type.getFieldDefinitions().stream().map(field -> type.getName() + "." + field.getName()))
                .filter(coordinate -> !permitted.contains(coordinate))
                .toList();
        String lines = others.stream()
                .limit(MAX_SUGGESTIONS)
                .map(coordinate -> "\t\t# \"" + coordinate + "\",\n")
                .collect(Collectors.joining());
        return others.size() <= MAX_SUGGESTIONS ? lines : lines + "\t\t# `fieldgate matrix` lists the rest.\n";
    }

    /** A dollar sign would start a reference to a variable. */
    private static String yaml(String text) {
        return text.matches("[\\w./-]+(://[\\w./:-]*[\\w/])?")
                ? text
                : TextNode.valueOf(text.replace("$", "\\$")).toString();
    }
}

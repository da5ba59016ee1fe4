package dev.fieldgate.safelist;

import dev.fieldgate.error.SetupException;
import graphql.language.AstPrinter;
import graphql.language.Definition;
import graphql.language.Document;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.Node;
import graphql.language.OperationDefinition;
import graphql.language.SDLDefinition;
import graphql.language.SourceLocation;
import graphql.parser.InvalidSyntaxException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Makes one entry of each operation in a set of {@code .graphql} files, which may share their fragments. */
final class OperationFiles {
    private static final Pattern MARK = Pattern.compile("(?im)#\\h*fieldgate[-_](.*)$");
    private static final Pattern RESTRICTION = Pattern.compile("(?i)(client|issuer)\\h*:\\h*(\\H.*?)\\h*");

    private record Source(Path file, String text, Document document, Map<String, FragmentDefinition> fragments) {}

    private final List<Source> sources = new ArrayList<>();
    private final Map<String, List<FragmentDefinition>> shared = new HashMap<>();

    void add(Path file, String text) {
        if (text.lines().allMatch(line -> line.isBlank() || line.stripLeading().startsWith("#"))) {
            return;
        }
        Source source = new Source(file, text, parse(file, text), new HashMap<>());
        for (Definition<?> definition : source.document().getDefinitions()) {
            if (definition instanceof SDLDefinition) {
                throw broken(
                        file,
                        lineOf(definition),
                        "this defines a schema, and a safelist holds only operations and fragments");
            }
            if (definition instanceof FragmentDefinition fragment
                    && source.fragments().put(fragment.getName(), fragment) != null) {
                throw broken(file, lineOf(fragment), "there is more than one fragment named " + fragment.getName());
            }
        }
        source.fragments()
                .forEach((name, fragment) ->
                        shared.computeIfAbsent(name, key -> new ArrayList<>()).add(fragment));
        sources.add(source);
    }

    List<SafelistEntry> entries() {
        return sources.stream().flatMap(this::entriesOf).toList();
    }

    private Stream<SafelistEntry> entriesOf(Source source) {
        Map<String, String> only = restrictions(source);
        List<OperationDefinition> operations = source.document().getDefinitionsOfType(OperationDefinition.class);
        return operations.stream().map(operation -> {
            Document own = documentOf(operation, source);
            boolean wholeFile = Set.copyOf(own.getDefinitions())
                    .equals(Set.copyOf(source.document().getDefinitions()));
            String document = wholeFile ? source.text() : AstPrinter.printAstCompact(own);
            String id = SafelistEntry.idOf(operations.size() == 1 ? source.text() : document);
            return new SafelistEntry(
                    id, document, only.get("client"), only.get("issuer"), source.file(), lineOf(operation));
        });
    }

    private Document documentOf(OperationDefinition operation, Source source) {
        Document.Builder document = Document.newDocument().definition(operation);
        Set<String> spread = new HashSet<>();
        Deque<Node<?>> open = new ArrayDeque<>(List.of(operation));
        while (!open.isEmpty()) {
            Node<?> node = open.remove();
            node.getChildren().forEach(open::add);
            if (node instanceof FragmentSpread use && spread.add(use.getName())) {
                FragmentDefinition fragment = fragment(use.getName(), source, lineOf(operation));
                document.definition(fragment);
                open.add(fragment);
            }
        }
        return document.build();
    }

    private FragmentDefinition fragment(String name, Source source, int line) {
        FragmentDefinition own = source.fragments().get(name);
        if (own != null) {
            return own;
        }
        List<FragmentDefinition> others = shared.getOrDefault(name, List.of());
        if (others.stream().map(AstPrinter::printAstCompact).distinct().count() != 1) {
            throw broken(
                    source.file(),
                    line,
                    (others.isEmpty() ? "no file defines" : "other files disagree on") + " fragment " + name);
        }
        return others.get(0);
    }

    /** Comments such as {@code # fieldgate-client: web}. A misspelt one is an error, or the file would be open to all. */
    private static Map<String, String> restrictions(Source source) {
        Map<String, String> only = new HashMap<>();
        Matcher mark = MARK.matcher(source.text());
        while (mark.find()) {
            Matcher restriction = RESTRICTION.matcher(mark.group(1));
            if (!restriction.matches()
                    || only.put(restriction.group(1).toLowerCase(Locale.ROOT), restriction.group(2)) != null) {
                int line = (int) source.text().substring(0, mark.end()).lines().count();
                throw broken(
                        source.file(),
                        line,
                        "a file may have one \"# fieldgate-client: NAME\" and one \"# fieldgate-issuer: URL\"");
            }
        }
        return only;
    }

    private static Document parse(Path file, String text) {
        try {
            return SafelistFiles.parse(text);
        } catch (InvalidSyntaxException e) {
            throw broken(file, e.getLocation() == null ? 1 : e.getLocation().getLine(), String.valueOf(e.getMessage()));
        } catch (NumberFormatException e) {
            throw broken(file, 1, "a number is out of range");
        }
    }

    private static int lineOf(Node<?> node) {
        SourceLocation at = node.getSourceLocation();
        return at == null ? 1 : at.getLine();
    }

    private static SetupException broken(Path file, int line, String message) {
        return new SetupException(file + ":" + line + ": " + message);
    }
}

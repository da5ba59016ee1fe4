package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import graphql.language.AstTransformer;
import graphql.language.Document;
import graphql.language.Node;
import graphql.language.NodeVisitorStub;
import graphql.language.SourceLocation;
import graphql.language.StringValue;
import graphql.parser.ParsingListener;
import graphql.util.TraversalControl;
import graphql.util.TraverserContext;
import graphql.util.TreeTransformerUtil;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The values of block strings. graphql-java keeps carriage returns and the spaces of short blank lines, so a policy
 * would see another text than a server that follows the specification.
 */
final class BlockStrings implements ParsingListener {
    static final String QUOTES = "\"\"\"";

    private final Map<List<Integer>, String> valuesByPlace = new HashMap<>();

    /** The value by the specification. */
    static String valueOf(String token) {
        return dedent(token, 1);
    }

    /** OPA's parser also counts the first line when it looks for the common indentation. */
    static String opaValueOf(String token) {
        return dedent(token, 0);
    }

    @Override
    public void onToken(Token token) {
        if (token.getText().startsWith(QUOTES)) {
            valuesByPlace.put(List.of(token.getLine(), token.getCharPositionInLine() + 1), valueOf(token.getText()));
        }
    }

    /** Puts the right values into the document whose parsing this has listened to. */
    Document correct(Document parsed) {
        return (Document) new AstTransformer().transform(parsed, new NodeVisitorStub() {
            @Override
            @SuppressWarnings("rawtypes")
            public TraversalControl visitStringValue(StringValue node, TraverserContext<Node> context) {
                SourceLocation at = requireNonNull(node.getSourceLocation());
                String value = valuesByPlace.get(List.of(at.getLine(), at.getColumn()));
                return value == null || value.equals(node.getValue())
                        ? TraversalControl.CONTINUE
                        : TreeTransformerUtil.changeNode(context, node.transform(copy -> copy.value(value)));
            }
        });
    }

    private static String dedent(String token, int firstCounted) {
        String[] lines = token.substring(QUOTES.length(), token.length() - QUOTES.length())
                .replace("\\" + QUOTES, QUOTES)
                .split("\r\n|\r|\n", -1);
        int common = Arrays.stream(lines)
                .skip(firstCounted)
                .filter(line -> !isBlank(line))
                .mapToInt(BlockStrings::indentOf)
                .min()
                .orElse(0);
        for (int line = 1; line < lines.length; line++) {
            lines[line] = lines[line].substring(Math.min(common, lines[line].length()));
        }
        int end = lines.length;
        while (end > 0 && isBlank(lines[end - 1])) {
            end--;
        }
        return Arrays.stream(lines, 0, end).dropWhile(BlockStrings::isBlank).collect(Collectors.joining("\n"));
    }

    private static boolean isBlank(String line) {
        return indentOf(line) == line.length();
    }

    private static int indentOf(String line) {
        return (int) line.chars().takeWhile(it -> it == ' ' || it == '\t').count();
    }
}

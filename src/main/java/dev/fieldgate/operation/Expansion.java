package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.Text;
import graphql.language.Argument;
import graphql.language.Directive;
import graphql.language.DirectivesContainer;
import graphql.language.Document;
import graphql.language.Field;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.Node;
import graphql.language.OperationDefinition;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import graphql.language.Value;
import graphql.language.VariableReference;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Measures a document as if its fragments were expanded, in time linear in its text. It runs before validation and
 * resolving, whose effort follows the expanded size.
 */
final class Expansion {
    private static final int MAX_NESTING = 300;
    private static final int VALUES_PER_FIELD = 20;
    private static final long CEILING = Long.MAX_VALUE / 4;

    /** {@code nesting} counts fields and fragments alike; {@code depth} only the fields outside introspection. */
    record Size(long selections, long values, long aliases, int depth, int nesting) {
        static final Size NOTHING = new Size(0, 0, 0, 0, 0);

        Size beside(Size other) {
            return new Size(
                    Math.min(CEILING, selections + other.selections),
                    Math.min(CEILING, values + other.values),
                    Math.min(CEILING, aliases + other.aliases),
                    Math.max(depth, other.depth),
                    Math.max(nesting, other.nesting));
        }
    }

    private final Map<String, FragmentDefinition> fragments = new LinkedHashMap<>();
    private final Map<String, Size> measured = new HashMap<>();
    private final Set<String> open = new HashSet<>();
    private final Set<String> conditions = new TreeSet<>();
    private final Size size;
    private final Map<String, FragmentDefinition> used;
    private final List<String> usedConditions;

    /** @throws RefusedException if the document is over a limit, or its fragments form a cycle */
    Expansion(Document document, OperationDefinition selected, OperationSettings limits) {
        for (FragmentDefinition fragment : document.getDefinitionsOfType(FragmentDefinition.class)) {
            if (fragments.put(fragment.getName(), fragment) != null) {
                throw ErrorCode.GRAPHQL_VALIDATION_FAILED.refuse(
                        "There is more than one fragment named " + Text.quote(fragment.getName()));
            }
        }
        size = measure(selected.getSelectionSet(), 0);
        used = new LinkedHashMap<>(fragments);
        used.keySet().retainAll(measured.keySet());
        usedConditions = List.copyOf(conditions);
        check("limits.depth", "The operation's depth", size.depth(), limits.depth());
        check("limits.aliases", "The number of aliases", size.aliases(), limits.aliases());

        Size whole = measureWhole(document);
        check("limits.fields", "The number of selections, fragments expanded,", whole.selections(), limits.fields());
        check(
                VALUES_PER_FIELD + " times limits.fields",
                "The number of argument values, fragments expanded,",
                whole.values(),
                (long) VALUES_PER_FIELD * limits.fields());
    }

    Size size() {
        return size;
    }

    /** The fragments that the selected operation reaches, in the document's order. */
    Map<String, FragmentDefinition> usedFragments() {
        return used;
    }

    /** The variables that {@code @skip} and {@code @include} read. */
    List<String> conditionVariables() {
        return usedConditions;
    }

    /** Validation walks every operation, and the fragments that none of them uses. */
    private Size measureWhole(Document document) {
        Size whole = Size.NOTHING;
        for (OperationDefinition operation : document.getDefinitionsOfType(OperationDefinition.class)) {
            whole = whole.beside(measure(operation.getSelectionSet(), 0));
        }
        Set<String> unused = new LinkedHashSet<>(fragments.keySet());
        unused.removeAll(measured.keySet());
        for (String name : unused) {
            whole = whole.beside(measureFragment(name, 0));
        }
        return whole;
    }

    private Size measure(@Nullable SelectionSet set, int above) {
        if (set == null) {
            return Size.NOTHING;
        }
        checkNesting(above);
        Size total = Size.NOTHING;
        for (Selection<?> selection : set.getSelections()) {
            total = total.beside(measureSelection(selection, above + 1));
        }
        checkNesting(above + total.nesting());
        return total;
    }

    private Size measureSelection(Selection<?> selection, int above) {
        long values = readDirectives((DirectivesContainer<?>) selection);
        if (selection instanceof Field field) {
            Size below = measure(field.getSelectionSet(), above);
            return new Size(
                    below.selections() + 1,
                    below.values() + values + countValues(field.getArguments()),
                    below.aliases() + (field.getAlias() == null ? 0 : 1),
                    field.getName().startsWith("__") ? 1 : below.depth() + 1,
                    below.nesting() + 1);
        }
        Size inside = selection instanceof FragmentSpread spread
                ? measureFragment(spread.getName(), above)
                : measure(((InlineFragment) selection).getSelectionSet(), above);
        return new Size(
                inside.selections() + 1,
                inside.values() + values,
                inside.aliases(),
                inside.depth(),
                inside.nesting() + 1);
    }

    private Size measureFragment(String name, int above) {
        FragmentDefinition fragment = fragments.get(name);
        Size known = fragment == null ? Size.NOTHING : measured.get(name);
        if (known != null) {
            return known;
        }
        if (!open.add(name)) {
            throw ErrorCode.GRAPHQL_VALIDATION_FAILED.refuse("Fragment " + Text.quote(name) + " spreads itself");
        }
        long values = readDirectives(requireNonNull(fragment));
        Size inside = measure(fragment.getSelectionSet(), above).beside(new Size(0, values, 0, 0, 0));
        open.remove(name);
        measured.put(name, inside);
        return inside;
    }

    private long readDirectives(DirectivesContainer<?> node) {
        long values = 0;
        for (Directive directive : node.getDirectives()) {
            values += 1 + countValues(directive.getArguments());
            Argument condition = directive.getArgument("if");
            boolean decides =
                    directive.getName().equals("skip") || directive.getName().equals("include");
            if (decides && condition != null && condition.getValue() instanceof VariableReference variable) {
                conditions.add(variable.getName());
            }
        }
        return values;
    }

    private static long countValues(List<?> nodes) {
        long count = 0;
        for (Object child : nodes) {
            Node<?> node = (Node<?>) child;
            count += (node instanceof Value ? 1 : 0) + countValues(node.getChildren());
        }
        return count;
    }

    private static void checkNesting(int nesting) {
        if (nesting > MAX_NESTING) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse("Fields and fragments are nested more than " + MAX_NESTING + " deep");
        }
    }

    private static void check(String setting, String what, long measured, long limit) {
        if (measured > limit) {
            throw Refusal.overLimit(setting, what, measured, limit).exception();
        }
    }
}

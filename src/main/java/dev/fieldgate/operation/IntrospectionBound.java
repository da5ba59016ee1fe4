package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.ErrorCode;
import graphql.language.Field;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.OperationDefinition;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Bounds what an introspection makes the upstream write. Its types refer to one another, so each list of members that
 * is asked for inside another multiplies the reply. It needs a document that {@link Expansion} has bounded.
 */
final class IntrospectionBound {
    private static final Set<String> LISTS = Set.of("fields", "inputFields", "interfaces", "possibleTypes");
    private static final int MAX_NESTING = 2;
    private static final int MAX_LISTS = 20;
    private static final int OUTSIDE = -1;

    private final Map<String, FragmentDefinition> fragments;
    private int lists;

    private IntrospectionBound(Map<String, FragmentDefinition> fragments) {
        this.fragments = fragments;
    }

    static void check(OperationDefinition operation, Map<String, FragmentDefinition> fragments) {
        new IntrospectionBound(fragments).walk(operation.getSelectionSet(), OUTSIDE);
    }

    /** @param nesting the lists above, within an introspection */
    private void walk(@Nullable SelectionSet set, int nesting) {
        for (Selection<?> selection : set == null ? List.<Selection<?>>of() : set.getSelections()) {
            if (selection instanceof Field field) {
                walk(field.getSelectionSet(), nestingBelow(field.getName(), nesting));
            } else if (selection instanceof InlineFragment inline) {
                walk(inline.getSelectionSet(), nesting);
            } else if (selection instanceof FragmentSpread spread) {
                walk(requireNonNull(fragments.get(spread.getName())).getSelectionSet(), nesting);
            }
        }
    }

    private int nestingBelow(String field, int nesting) {
        if (nesting == OUTSIDE) {
            return field.startsWith("__") ? 0 : OUTSIDE;
        }
        if (!LISTS.contains(field)) {
            return nesting;
        }
        if (nesting == MAX_NESTING || ++lists > MAX_LISTS) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse(
                    "An introspection may ask for fields, inputFields, interfaces and possibleTypes " + MAX_LISTS
                            + " times, nested " + MAX_NESTING + " deep");
        }
        return nesting + 1;
    }
}

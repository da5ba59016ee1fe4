package dev.fieldgate.operation;

import graphql.language.Field;
import graphql.language.FragmentDefinition;
import graphql.language.InlineFragment;
import graphql.language.OperationDefinition;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import java.util.HashMap;
import java.util.Map;

/**
 * graphql-java merges a {@code __typename} into any field of another type that has its response key, and that field
 * then seems to run on both types. So it gets each {@code __typename} under a key that no document can hold.
 */
final class Typenames {
    private static final String NAME = "__typename";
    private static final String KEY = "#";

    private Typenames() {}

    static boolean mayShareAKey(PreparedOperation prepared) {
        return prepared.aliases() > 0 && prepared.printed().contains(NAME);
    }

    static OperationDefinition setApart(OperationDefinition operation) {
        return operation.transform(copy -> copy.selectionSet(setApart(operation.getSelectionSet())));
    }

    static Map<String, FragmentDefinition> setApart(Map<String, FragmentDefinition> fragments) {
        Map<String, FragmentDefinition> copies = new HashMap<>(fragments);
        copies.replaceAll((name, fragment) ->
                fragment.transform(copy -> copy.selectionSet(setApart(fragment.getSelectionSet()))));
        return copies;
    }

    private static SelectionSet setApart(SelectionSet set) {
        return new SelectionSet(set.getSelections().stream()
                .<Selection<?>>map(Typenames::setApart)
                .toList());
    }

    private static Selection<?> setApart(Selection<?> selection) {
        if (selection instanceof InlineFragment inline) {
            return inline.transform(copy -> copy.selectionSet(setApart(inline.getSelectionSet())));
        }
        if (!(selection instanceof Field field)) {
            return selection;
        }
        SelectionSet children = field.getSelectionSet();
        if (children != null) {
            return field.transform(copy -> copy.selectionSet(setApart(children)));
        }
        return field.getName().equals(NAME) ? field.transform(copy -> copy.alias(KEY)) : field;
    }
}

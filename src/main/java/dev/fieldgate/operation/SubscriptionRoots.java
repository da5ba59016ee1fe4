package dev.fieldgate.operation;

import dev.fieldgate.error.ErrorCode;
import graphql.language.DirectivesContainer;
import graphql.language.Document;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.OperationDefinition;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * Refuses {@code @skip} and {@code @include} at the root of a subscription. graphql-java's validator would evaluate
 * them without variables, and throw.
 */
final class SubscriptionRoots {
    private SubscriptionRoots() {}

    /** Says whether the document has a subscription. */
    static boolean checkAny(Document document) {
        Deque<SelectionSet> open = document.getDefinitionsOfType(OperationDefinition.class).stream()
                .filter(operation -> operation.getOperation() == OperationDefinition.Operation.SUBSCRIPTION)
                .map(OperationDefinition::getSelectionSet)
                .collect(Collectors.toCollection(ArrayDeque::new));
        if (open.isEmpty()) {
            return false;
        }
        Map<String, List<SelectionSet>> unvisited = document.getDefinitionsOfType(FragmentDefinition.class).stream()
                .collect(Collectors.groupingBy(
                        FragmentDefinition::getName,
                        Collectors.mapping(FragmentDefinition::getSelectionSet, Collectors.toList())));
        while (!open.isEmpty()) {
            for (Selection<?> selection : open.remove().getSelections()) {
                open.addAll(visit(selection, unvisited));
            }
        }
        return true;
    }

    /** Gives the further selections that this one brings to the root. */
    private static List<SelectionSet> visit(Selection<?> selection, Map<String, List<SelectionSet>> unvisited) {
        if (selection instanceof DirectivesContainer<?> holder
                && (holder.hasDirective("skip") || holder.hasDirective("include"))) {
            throw ErrorCode.GRAPHQL_VALIDATION_FAILED.refuse("A subscription can't have @skip or @include at its root");
        }
        if (selection instanceof FragmentSpread spread) {
            return Objects.requireNonNullElse(unvisited.remove(spread.getName()), List.of());
        }
        return selection instanceof InlineFragment inline ? List.of(inline.getSelectionSet()) : List.of();
    }
}

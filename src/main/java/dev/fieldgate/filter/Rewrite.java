package dev.fieldgate.filter;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.Text;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.ResolvedField;
import dev.fieldgate.schema.Schema;
import graphql.introspection.Introspection;
import graphql.language.AstPrinter;
import graphql.language.Directive;
import graphql.language.Document;
import graphql.language.Field;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.Node;
import graphql.language.OperationDefinition;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import graphql.language.TypeName;
import graphql.language.VariableDefinition;
import graphql.schema.GraphQLCompositeType;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLOutputType;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites the selections that hold a denied field, and leaves all others as the caller wrote them. An aliased
 * {@code __typename} takes a denied field's place, so the upstream itself says on which objects the field would have
 * run, and at which position among their keys.
 */
final class Rewrite {
    private static final long MAX_STEPS = 2_000_000;

    private final Operation operation;
    private final Schema schema;
    private final Cuts cuts;
    private final IdentityHashMap<Node<?>, Integer> lengths = new IdentityHashMap<>();
    private long charactersLeft;
    private long steps;

    /**
     * @param type the type whose fields are being selected
     * @param fields what the selections here resolved to
     */
    private record Scope(GraphQLCompositeType type, List<ResolvedField> fields) {}

    Rewrite(Operation operation, Cuts cuts, long maxCharacters) {
        this.operation = operation;
        this.schema = operation.prepared().schema();
        this.cuts = cuts;
        this.charactersLeft = maxCharacters;
    }

    /** The operation and its fragments, less the fragments and variables that are no longer used. */
    Document document() {
        OperationDefinition original = operation.prepared().definition();
        SelectionSet selections = new SelectionSet(prune(
                original.getSelectionSet(),
                new Scope(operation.roots().get(0).site().type(), operation.roots())));
        References used = new References(operation.prepared().fragments());
        used.add(selections);
        original.getDirectives().forEach(used::add);
        List<VariableDefinition> variables = original.getVariableDefinitions().stream()
                .filter(it -> used.variables().contains(it.getName()))
                .toList();
        Document.Builder document = Document.newDocument()
                .definition(original.transform(it -> it.selectionSet(selections).variableDefinitions(variables)));
        used.fragments().forEach(document::definition);
        return document.build();
    }

    private List<Selection<?>> prune(SelectionSet selections, Scope scope) {
        Map<String, List<ResolvedField>> byKey = scope.fields().stream().collect(Collectors.groupingBy(Cuts::keyOf));
        List<Selection<?>> kept = new ArrayList<>();
        for (Selection<?> selection : selections.getSelections()) {
            if (selection instanceof Field field) {
                kept.addAll(pruneField(field, scope.type(), byKey.getOrDefault(field.getResultKey(), List.of())));
            } else if (selection instanceof InlineFragment inline) {
                kept.add(pruneFragment(inline, inline, scope));
            } else {
                kept.add(pruneSpread((FragmentSpread) selection, scope));
            }
        }
        return kept;
    }

    /** A fragment may be allowed in one place and denied in another, so it is inlined where it changes. */
    private Selection<?> pruneSpread(FragmentSpread spread, Scope scope) {
        FragmentDefinition fragment =
                requireNonNull(operation.prepared().fragments().get(spread.getName()));
        InlineFragment inline = InlineFragment.newInlineFragment()
                .typeCondition(fragment.getTypeCondition())
                .directives(spread.getDirectives())
                .selectionSet(fragment.getSelectionSet())
                .build();
        Selection<?> pruned = pruneFragment(spread, inline, scope);
        if (pruned instanceof InlineFragment && !fragment.getDirectives().isEmpty()) {
            throw new Unprunable("fragment " + Text.quote(fragment.getName()) + " has a directive");
        }
        return pruned;
    }

    private Selection<?> pruneFragment(Selection<?> written, InlineFragment fragment, Scope scope) {
        visit(scope.fields());
        Scope inside = narrow(scope, fragment.getTypeCondition());
        if (inside.fields().stream().noneMatch(cuts::touches)) {
            return counted(written);
        }
        List<Selection<?>> pruned = prune(fragment.getSelectionSet(), inside);
        if (pruned.equals(fragment.getSelectionSet().getSelections())) {
            return written;
        }
        fragment.getDirectives().forEach(this::counted);
        return fragment.transform(it -> it.selectionSet(new SelectionSet(pruned)));
    }

    private Scope narrow(Scope scope, @Nullable TypeName condition) {
        if (condition == null) {
            return scope;
        }
        GraphQLCompositeType type =
                (GraphQLCompositeType) requireNonNull(schema.graph().getType(condition.getName()));
        Set<GraphQLObjectType> possible = Set.copyOf(schema.objectTypesOf(type));
        return new Scope(
                type,
                scope.fields().stream()
                        .filter(field -> possible.contains(field.site().type()))
                        .toList());
    }

    private List<Selection<?>> pruneField(Field field, GraphQLCompositeType owner, List<ResolvedField> uses) {
        visit(uses);
        if (uses.stream().noneMatch(cuts::touches)) {
            return List.of(counted(field));
        }
        if (uses.stream().map(cuts::shapeOf).distinct().count() == 1) {
            return List.of(cut(field, owner, uses));
        }
        // The verdict depends on the object's type, so each type gets a selection of its own.
        Map<GraphQLObjectType, List<ResolvedField>> byType = uses.stream()
                .collect(Collectors.groupingBy(use -> use.site().type(), LinkedHashMap::new, Collectors.toList()));
        List<Selection<?>> split = new ArrayList<>();
        byType.forEach((type, its) -> split.add(only(type, owner, field.getName(), cut(field, owner, its))));
        return split;
    }

    /** An object type may narrow its interface's field, and the selection must keep the type that it was written for. */
    private InlineFragment only(GraphQLObjectType type, GraphQLCompositeType written, String name, Field field) {
        boolean same = GraphQLTypeUtil.simplePrint(typeOf(type, name))
                .equals(GraphQLTypeUtil.simplePrint(typeOf(written, name)));
        return on(type, same ? field : on(written, field));
    }

    private Field cut(Field field, GraphQLCompositeType owner, List<ResolvedField> uses) {
        if (uses.stream().noneMatch(cuts::touches)) {
            return counted(field);
        }
        field.getDirectives().forEach(this::counted);
        spend(field.getResultKey().length());
        if (uses.stream().anyMatch(cuts::isDenied)) {
            List<Directive> conditions = field.getDirectives().stream()
                    .filter(it -> Set.of("skip", "include").contains(it.getName()))
                    .toList();
            return typename(cuts.standIn(field.getResultKey()), conditions);
        }
        field.getArguments().forEach(this::counted);
        GraphQLCompositeType returns = (GraphQLCompositeType) GraphQLTypeUtil.unwrapAll(typeOf(owner, field.getName()));
        List<ResolvedField> below =
                uses.stream().flatMap(use -> use.children().stream()).toList();
        visit(below);
        List<Selection<?>> selections = prune(requireNonNull(field.getSelectionSet()), new Scope(returns, below));
        if (!(returns instanceof GraphQLObjectType)) {
            selections.add(typename(cuts.typeKey(), List.of()));
        }
        return field.transform(it -> it.selectionSet(new SelectionSet(selections)));
    }

    private GraphQLOutputType typeOf(GraphQLCompositeType owner, String field) {
        return Introspection.getFieldDef(schema.graph(), owner, field).getType();
    }

    /** Inlining copies text, so a short document could print as a huge one. */
    private <T extends Node<?>> T counted(T node) {
        spend(lengths.computeIfAbsent(
                node, key -> AstPrinter.printAstCompact(key).length()));
        return node;
    }

    /** Each selection meets every field that it merged into, which in the worst case is quadratic. */
    private void visit(List<ResolvedField> fields) {
        steps += 1 + fields.size();
        if (steps > MAX_STEPS) {
            throw new Unprunable("it is too large");
        }
    }

    private void spend(int characters) {
        charactersLeft -= characters;
        if (charactersLeft < 0) {
            throw new Unprunable("it would grow too large");
        }
    }

    private static Field typename(String alias, List<Directive> directives) {
        return Field.newField("__typename").alias(alias).directives(directives).build();
    }

    private static InlineFragment on(GraphQLCompositeType type, Selection<?> selection) {
        return new InlineFragment(new TypeName(type.getName()), new SelectionSet(List.of(selection)));
    }
}

package dev.fieldgate.operation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.fieldgate.files.Sha256;
import dev.fieldgate.schema.Literals;
import graphql.introspection.Introspection;
import graphql.language.Argument;
import graphql.language.ArrayValue;
import graphql.language.AstPrinter;
import graphql.language.Directive;
import graphql.language.DirectivesContainer;
import graphql.language.EnumValue;
import graphql.language.Field;
import graphql.language.FloatValue;
import graphql.language.FragmentDefinition;
import graphql.language.FragmentSpread;
import graphql.language.InlineFragment;
import graphql.language.NamedNode;
import graphql.language.Node;
import graphql.language.ObjectField;
import graphql.language.ObjectValue;
import graphql.language.OperationDefinition;
import graphql.language.Selection;
import graphql.language.SelectionSet;
import graphql.language.TypeName;
import graphql.language.Value;
import graphql.language.VariableDefinition;
import graphql.language.VariableReference;
import graphql.schema.GraphQLCompositeType;
import graphql.schema.GraphQLImplementingType;
import graphql.schema.GraphQLInterfaceType;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import graphql.schema.GraphQLUnionType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A name for an operation that its spelling does not change. Operations with one signature run alike.
 *
 * <p>The operation becomes a tree whose siblings have no order: fragments are inlined, and repeated fields merged.
 * Variables are then numbered by where they are used, and the tree is hashed.
 */
public final class Signature {
    private final PreparedOperation operation;
    private final GraphQLSchema schema;
    private final Map<String, Integer> variables = new HashMap<>();
    private final IdentityHashMap<Node<?>, SignatureTree.Label> labels = new IdentityHashMap<>();
    private int mutationFields;

    /**
     * Where a selection stands.
     *
     * @param owner the type that the enclosing field returns
     * @param type the type whose fields are being selected
     * @param conditions the type conditions passed since the enclosing field, but for those that always hold
     */
    private record Place(
            GraphQLCompositeType owner, GraphQLCompositeType type, SortedSet<String> conditions, boolean serial) {
        static Place in(GraphQLCompositeType owner, boolean serial) {
            return new Place(owner, owner, Collections.emptySortedSet(), serial);
        }
    }

    private Signature(PreparedOperation operation) {
        this.operation = operation;
        this.schema = operation.schema().graph();
        operation.definition().getVariableDefinitions().forEach(it -> variables.put(it.getName(), variables.size()));
    }

    /** The effort is linear in the selections and values that {@code limits.fields} bounds. */
    public static String of(PreparedOperation operation) {
        return "sha256:" + Sha256.hex(new Signature(operation).canonical().getBytes(UTF_8));
    }

    private String canonical() {
        OperationDefinition definition = operation.definition();
        SignatureTree root = new SignatureTree(label(operation.type(), List.of(), definition.getDirectives()), 0);
        GraphQLObjectType rootType = switch (definition.getOperation()) {
            case QUERY -> schema.getQueryType();
            case MUTATION -> schema.getMutationType();
            case SUBSCRIPTION -> schema.getSubscriptionType();
        };
        collect(definition.getSelectionSet(), Place.in(requireNonNull(rootType), operation.isMutation()), root);
        return root.canonical(definition.getVariableDefinitions().stream()
                .map(this::declaration)
                .toList());
    }

    private void collect(SelectionSet selections, Place place, SignatureTree into) {
        for (Selection<?> selection : selections.getSelections()) {
            if (selection instanceof Field field) {
                collectField(field, place, into);
            } else if (selection instanceof InlineFragment inline) {
                collect(
                        inline.getSelectionSet(),
                        narrow(place, inline.getTypeCondition()),
                        guarded(into, "...", inline));
            } else {
                FragmentSpread spread = (FragmentSpread) selection;
                FragmentDefinition fragment =
                        requireNonNull(operation.fragments().get(spread.getName()));
                SignatureTree inside = guarded(guarded(into, "...", spread), "...fragment", fragment);
                collect(fragment.getSelectionSet(), narrow(place, fragment.getTypeCondition()), inside);
            }
        }
    }

    private void collectField(Field field, Place place, SignatureTree into) {
        SignatureTree.Label label = labels.computeIfAbsent(
                field,
                key -> label(
                        field.getResultKey() + ":" + field.getName(), field.getArguments(), field.getDirectives()));
        SignatureTree node = into.child(label.on(place.conditions()), () -> place.serial() ? ++mutationFields : 0);
        SelectionSet below = field.getSelectionSet();
        if (below != null) {
            GraphQLType returns = Introspection.getFieldDef(schema, place.type(), field.getName())
                    .getType();
            collect(below, Place.in((GraphQLCompositeType) GraphQLTypeUtil.unwrapAll(returns), false), node);
        }
    }

    /** A fragment leaves a trace only if it has directives. */
    private SignatureTree guarded(SignatureTree parent, String kind, DirectivesContainer<?> fragment) {
        if (fragment.getDirectives().isEmpty()) {
            return parent;
        }
        return parent.child(
                labels.computeIfAbsent(fragment, key -> label(kind, List.of(), fragment.getDirectives())), () -> 0);
    }

    private Place narrow(Place place, @Nullable TypeName condition) {
        if (condition == null) {
            return place;
        }
        GraphQLCompositeType type = (GraphQLCompositeType) requireNonNull(schema.getType(condition.getName()));
        SortedSet<String> conditions = new TreeSet<>(place.conditions());
        if (!implies(place.owner(), type)
                && conditions.stream().noneMatch(name -> implies(schema.getType(name), type))) {
            conditions.removeIf(name -> implies(type, schema.getType(name)));
            conditions.add(type.getName());
        }
        return new Place(place.owner(), type, conditions, place.serial());
    }

    private static boolean implies(@Nullable GraphQLType narrow, @Nullable GraphQLType wide) {
        return Objects.equals(narrow, wide)
                || (narrow instanceof GraphQLImplementingType type
                        && wide instanceof GraphQLInterfaceType shared
                        && type.getInterfaces().contains(shared))
                || (narrow instanceof GraphQLObjectType member
                        && wide instanceof GraphQLUnionType union
                        && union.isPossibleType(member));
    }

    private String declaration(VariableDefinition variable) {
        Value<?> fallback = variable.getDefaultValue();
        List<Argument> given = fallback == null ? List.of() : List.of(new Argument("default", fallback));
        return label(AstPrinter.printAstCompact(variable.getType()), given, variable.getDirectives())
                .text();
    }

    private SignatureTree.Label label(String head, List<Argument> arguments, List<Directive> directives) {
        StringBuilder text = new StringBuilder(head);
        List<Integer> used = new ArrayList<>(0);
        writeMembers(arguments, Argument::getValue, text, used);
        for (Directive directive : directives) {
            writeMembers(
                    directive.getArguments(),
                    Argument::getValue,
                    text.append('@').append(directive.getName()),
                    used);
        }
        return SignatureTree.Label.of(text.toString(), used);
    }

    private <T extends NamedNode<?>> void writeMembers(
            List<T> members, Function<T, Value<?>> valueOf, StringBuilder text, List<Integer> used) {
        List<T> sorted = new ArrayList<>(members);
        sorted.sort(Comparator.comparing(member -> String.valueOf(member.getName())));
        text.append('(');
        for (T member : sorted) {
            write(valueOf.apply(member), text.append(member.getName()).append(':'), used);
        }
        text.append(')');
    }

    private void write(Value<?> value, StringBuilder text, List<Integer> used) {
        if (value instanceof VariableReference variable) {
            text.append('$');
            used.add(requireNonNull(variables.get(variable.getName())));
        } else if (value instanceof ObjectValue object) {
            writeMembers(object.getObjectFields(), ObjectField::getValue, text, used);
        } else if (value instanceof ArrayValue list) {
            text.append('[');
            list.getValues().forEach(item -> write(item, text, used));
            text.append(']');
        } else if (value instanceof EnumValue choice) {
            text.append(choice.getName());
        } else {
            // As JSON, a block string equals a plain one. The mark keeps 1e0 from reading as the Int 1.
            text.append(value instanceof FloatValue ? "~" : "").append(Literals.toJson(value));
        }
        text.append(',');
    }
}

package dev.fieldgate.schema;

import graphql.language.AstPrinter;
import graphql.language.FieldDefinition;
import graphql.language.ImplementingTypeDefinition;
import graphql.language.InputValueDefinition;
import graphql.language.InterfaceTypeDefinition;
import graphql.language.ObjectTypeDefinition;
import graphql.language.SDLDefinition;
import graphql.language.TypeDefinition;
import graphql.language.TypeName;
import graphql.language.Value;
import graphql.schema.GraphQLArgument;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLObjectType;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * GraphQL lets a type give an interface's argument another default; graphql-java refuses such a schema. So it is shown
 * one default for the argument everywhere, and the true ones are kept here.
 */
final class ArgumentDefaults {
    private record Slot(String field, String argument, String type) {
        Slot(FieldDefinition field, InputValueDefinition argument) {
            this(field.getName(), argument.getName(), AstPrinter.printAstCompact(argument.getType()));
        }
    }

    private record Place(String type, String field, String argument) {}

    private final Map<Slot, Value<?>> shown = new HashMap<>();
    private final Map<Place, InputValueDefinition> actual = new HashMap<>();

    /** @param definitions one for each type */
    ArgumentDefaults(List<SDLDefinition<?>> definitions) {
        Map<String, Map<Slot, InputValueDefinition>> interfaces = new HashMap<>();
        for (SDLDefinition<?> definition : definitions) {
            if (definition instanceof InterfaceTypeDefinition shared) {
                interfaces.put(shared.getName(), slotsOf(shared));
            }
        }
        for (SDLDefinition<?> definition : definitions) {
            if (definition instanceof ImplementingTypeDefinition<?> type
                    && !type.getImplements().isEmpty()) {
                Map<Slot, InputValueDefinition> own = slotsOf(type);
                type.getImplements()
                        .forEach(name -> compare(own, interfaces.getOrDefault(((TypeName) name).getName(), Map.of())));
            }
        }
    }

    /** The definition as graphql-java must see it. */
    SDLDefinition<?> agreeing(SDLDefinition<?> definition) {
        if (!shown.isEmpty() && definition instanceof ObjectTypeDefinition type) {
            return type.transform(copy -> copy.fieldDefinitions(agreeingFields(type)));
        }
        if (!shown.isEmpty() && definition instanceof InterfaceTypeDefinition type) {
            return type.transform(copy -> copy.definitions(agreeingFields(type)));
        }
        return definition;
    }

    @Nullable
    Value<?> of(GraphQLObjectType type, GraphQLFieldDefinition field, GraphQLArgument argument) {
        InputValueDefinition written =
                actual.isEmpty() ? null : actual.get(new Place(type.getName(), field.getName(), argument.getName()));
        return written != null
                ? written.getDefaultValue()
                : (Value<?>) argument.getArgumentDefaultValue().getValue();
    }

    private void compare(Map<Slot, InputValueDefinition> own, Map<Slot, InputValueDefinition> inherited) {
        inherited.forEach((slot, theirs) -> {
            InputValueDefinition ours = own.get(slot);
            if (ours != null && !AstPrinter.printAstCompact(ours).equals(AstPrinter.printAstCompact(theirs))) {
                shown.put(slot, Objects.requireNonNullElse(ours.getDefaultValue(), theirs.getDefaultValue()));
            }
        });
    }

    private List<FieldDefinition> agreeingFields(ImplementingTypeDefinition<?> type) {
        return type.getFieldDefinitions().stream()
                .map(field ->
                        field.transform(copy -> copy.inputValueDefinitions(field.getInputValueDefinitions().stream()
                                .map(argument -> agreeingArgument(type, field, argument))
                                .toList())))
                .toList();
    }

    private InputValueDefinition agreeingArgument(
            TypeDefinition<?> type, FieldDefinition field, InputValueDefinition argument) {
        Value<?> common = shown.get(new Slot(field, argument));
        if (common == null) {
            return argument;
        }
        actual.put(new Place(type.getName(), field.getName(), argument.getName()), argument);
        return argument.transform(copy -> copy.defaultValue(common));
    }

    private static Map<Slot, InputValueDefinition> slotsOf(ImplementingTypeDefinition<?> type) {
        Map<Slot, InputValueDefinition> slots = new HashMap<>();
        for (FieldDefinition field : type.getFieldDefinitions()) {
            field.getInputValueDefinitions().forEach(argument -> slots.put(new Slot(field, argument), argument));
        }
        return slots;
    }
}

package dev.fieldgate.schema;

import dev.fieldgate.error.SetupException;
import graphql.language.AstPrinter;
import graphql.language.Directive;
import graphql.language.DirectiveDefinition;
import graphql.language.EnumTypeDefinition;
import graphql.language.EnumValueDefinition;
import graphql.language.FieldDefinition;
import graphql.language.InputObjectTypeDefinition;
import graphql.language.InputValueDefinition;
import graphql.language.InterfaceTypeDefinition;
import graphql.language.NamedNode;
import graphql.language.ObjectTypeDefinition;
import graphql.language.OperationTypeDefinition;
import graphql.language.SDLDefinition;
import graphql.language.ScalarTypeDefinition;
import graphql.language.SchemaDefinition;
import graphql.language.SchemaExtensionDefinition;
import graphql.language.SourceLocation;
import graphql.language.Type;
import graphql.language.TypeDefinition;
import graphql.language.TypeName;
import graphql.language.UnionTypeDefinition;
import graphql.schema.idl.ScalarInfo;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Turns SDL as servers accept it into SDL that graphql-java accepts. Applied directives are removed, declared or not:
 * {@link AppliedDirectives} has already read them.
 */
final class SdlRepair {
    private static final Set<String> BUILT_IN_DIRECTIVES =
            Set.of("skip", "include", "deprecated", "specifiedBy", "oneOf");
    private static final Set<String> REQUEST_LOCATIONS = Set.of(
            "QUERY",
            "MUTATION",
            "SUBSCRIPTION",
            "FIELD",
            "FRAGMENT_DEFINITION",
            "FRAGMENT_SPREAD",
            "INLINE_FRAGMENT",
            "VARIABLE_DEFINITION");

    private SdlRepair() {}

    static List<SDLDefinition<?>> repair(List<SDLDefinition<?>> definitions) {
        Map<String, List<TypeDefinition<?>>> types = new LinkedHashMap<>();
        Map<String, DirectiveDefinition> directives = new LinkedHashMap<>();
        List<OperationTypeDefinition> roots = new ArrayList<>();
        boolean rootsAreListed = false;
        for (SDLDefinition<?> definition : definitions) {
            if (definition instanceof TypeDefinition<?> type && !isBuiltIn(type.getName())) {
                types.computeIfAbsent(type.getName(), name -> new ArrayList<>()).add(type);
            } else if (definition instanceof DirectiveDefinition directive && isForRequests(directive)) {
                directives.put(directive.getName(), directive);
            } else if (definition instanceof SchemaDefinition schema) {
                roots.addAll(schema.getOperationTypeDefinitions());
                rootsAreListed |= !(schema instanceof SchemaExtensionDefinition);
            }
        }
        List<SDLDefinition<?>> repaired = new ArrayList<>();
        types.values().forEach(parts -> repaired.add(merge(parts)));
        directives
                .values()
                .forEach(directive -> repaired.add(directive.transform(
                        copy -> copy.inputValueDefinitions(plain(directive.getInputValueDefinitions())))));
        if (!roots.isEmpty()) {
            repaired.add(schemaOf(roots, rootsAreListed ? Set.of() : types.keySet()));
        }
        return repaired;
    }

    /** Where only {@code extend schema} names roots, the types with the usual names are roots too. */
    private static SchemaDefinition schemaOf(List<OperationTypeDefinition> named, Set<String> candidates) {
        Map<String, OperationTypeDefinition> roots = new LinkedHashMap<>();
        for (String usual : List.of("Query", "Mutation", "Subscription")) {
            String operation = usual.toLowerCase(Locale.ROOT);
            if (candidates.contains(usual)) {
                roots.put(operation, new OperationTypeDefinition(operation, new TypeName(usual)));
            }
        }
        named.forEach(root -> roots.put(root.getName(), root));
        return SchemaDefinition.newSchemaDefinition()
                .operationTypeDefinitions(List.copyOf(roots.values()))
                .build();
    }

    private static boolean isBuiltIn(String type) {
        return type.startsWith("__") || ScalarInfo.isGraphqlSpecifiedScalar(type);
    }

    private static boolean isForRequests(DirectiveDefinition directive) {
        return !BUILT_IN_DIRECTIVES.contains(directive.getName())
                && directive.getDirectiveLocations().stream().anyMatch(at -> REQUEST_LOCATIONS.contains(at.getName()));
    }

    /** One definition from a type's definitions and extensions, whether or not it has a base. */
    private static TypeDefinition<?> merge(List<TypeDefinition<?>> parts) {
        TypeDefinition<?> first = parts.get(0);
        String name = first.getName();
        Parts all = new Parts(name, parts, first.getSourceLocation());
        if (all.are(ObjectTypeDefinition.class)) {
            return ObjectTypeDefinition.newObjectTypeDefinition()
                    .name(name)
                    .sourceLocation(all.at())
                    .implementz(all.typeNames())
                    .fieldDefinitions(all.fields())
                    .build();
        }
        if (all.are(InterfaceTypeDefinition.class)) {
            return InterfaceTypeDefinition.newInterfaceTypeDefinition()
                    .name(name)
                    .sourceLocation(all.at())
                    .implementz(all.typeNames())
                    .definitions(all.fields())
                    .build();
        }
        if (all.are(UnionTypeDefinition.class)) {
            return UnionTypeDefinition.newUnionTypeDefinition()
                    .name(name)
                    .sourceLocation(all.at())
                    .memberTypes(all.typeNames())
                    .build();
        }
        return mergeInputOrLeaf(all);
    }

    private static TypeDefinition<?> mergeInputOrLeaf(Parts all) {
        if (all.are(InputObjectTypeDefinition.class)) {
            boolean oneOf = all.parts().stream().anyMatch(part -> part.hasDirective("oneOf"));
            return InputObjectTypeDefinition.newInputObjectDefinition()
                    .name(all.name())
                    .sourceLocation(all.at())
                    .directives(oneOf ? List.of(new Directive("oneOf")) : List.of())
                    .inputValueDefinitions(all.members(InputValueDefinition.class, SdlRepair::plain))
                    .build();
        }
        if (all.are(EnumTypeDefinition.class)) {
            return EnumTypeDefinition.newEnumTypeDefinition()
                    .name(all.name())
                    .sourceLocation(all.at())
                    .enumValueDefinitions(
                            all.members(EnumValueDefinition.class, value -> new EnumValueDefinition(value.getName())))
                    .build();
        }
        if (all.are(ScalarTypeDefinition.class)) {
            return new ScalarTypeDefinition(all.name());
        }
        throw new SetupException(SchemaLoader.place(all.at()) + all.name() + " is defined as two kinds of type");
    }

    private static List<InputValueDefinition> plain(List<InputValueDefinition> values) {
        return values.stream().map(SdlRepair::plain).toList();
    }

    private static InputValueDefinition plain(InputValueDefinition value) {
        return value.transform(copy -> copy.directives(List.of()).description(null));
    }

    private static FieldDefinition plainField(FieldDefinition field) {
        return field.transform(copy -> copy.directives(List.of())
                .description(null)
                .inputValueDefinitions(plain(field.getInputValueDefinitions())));
    }

    private record Parts(
            String name,
            List<TypeDefinition<?>> parts,
            @Nullable SourceLocation at) {
        boolean are(Class<?> kind) {
            return parts.stream().allMatch(kind::isInstance);
        }

        @SuppressWarnings("rawtypes")
        List<Type> typeNames() {
            return List.copyOf(members(TypeName.class, type -> type));
        }

        List<FieldDefinition> fields() {
            return members(FieldDefinition.class, SdlRepair::plainField);
        }

        /** A member may be repeated, as in GitHub's published schema, as long as it means the same each time. */
        <T extends NamedNode<T>> List<T> members(Class<T> kind, UnaryOperator<T> clean) {
            Map<String, T> members = new LinkedHashMap<>();
            parts.stream()
                    .flatMap(part -> part.getChildren().stream())
                    .filter(kind::isInstance)
                    .map(child -> clean.apply(kind.cast(child)))
                    .forEach(member -> members.merge(member.getName(), member, this::same));
            return List.copyOf(members.values());
        }

        private <T extends NamedNode<T>> T same(T first, T second) {
            if (!AstPrinter.printAstCompact(first).equals(AstPrinter.printAstCompact(second))) {
                throw new SetupException("%s%s.%s is defined twice, in different ways"
                        .formatted(SchemaLoader.place(second.getSourceLocation()), name, second.getName()));
            }
            return first;
        }
    }
}

package dev.fieldgate.schema;

import static java.util.Objects.requireNonNull;

import graphql.language.Value;
import graphql.schema.GraphQLArgument;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLInterfaceType;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import graphql.schema.GraphQLUnionType;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One loaded schema. Instances compare by identity, so a reload never meets what was cached for an earlier one. */
public final class Schema {
    private final GraphQLSchema graph;
    private final Map<String, Set<String>> objectTypeNames = new ConcurrentHashMap<>();
    private final @Nullable AppliedDirectives directives;
    private final ArgumentDefaults defaults;

    Schema(GraphQLSchema graph, @Nullable AppliedDirectives directives, ArgumentDefaults defaults) {
        this.defaults = defaults;
        this.graph = graph;
        this.directives = directives;
    }

    /** The types. They carry no applied directive but {@code @oneOf}; {@link #directives} has those. */
    public GraphQLSchema graph() {
        return graph;
    }

    /** Null for an introspected schema, which does not show them. */
    public @Nullable AppliedDirectives directives() {
        return directives;
    }

    /** Use this in place of the argument's own default, which may be its interface's. Null if it has none. */
    public @Nullable Value<?> defaultOf(
            GraphQLObjectType type, GraphQLFieldDefinition field, GraphQLArgument argument) {
        return defaults.of(type, field, argument);
    }

    /** The object types that a value of this type can have; none for a scalar or an enum. */
    public List<GraphQLObjectType> objectTypesOf(GraphQLType type) {
        GraphQLType named = GraphQLTypeUtil.unwrapAll(type);
        if (named instanceof GraphQLObjectType object) {
            return List.of(object);
        }
        if (named instanceof GraphQLInterfaceType shared) {
            return Objects.requireNonNullElse(graph.getImplementations(shared), List.of());
        }
        if (named instanceof GraphQLUnionType union) {
            return union.getTypes().stream().map(GraphQLObjectType.class::cast).toList();
        }
        return List.of();
    }

    /** As {@link #objectTypesOf}, for a type of this schema by its name. */
    public Set<String> objectTypeNamesOf(String type) {
        return objectTypeNames.computeIfAbsent(
                type,
                name -> objectTypesOf(requireNonNull(graph.getType(name))).stream()
                        .map(GraphQLObjectType::getName)
                        .collect(Collectors.toSet()));
    }
}

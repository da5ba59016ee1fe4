package dev.fieldgate.workbench.matrix;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import dev.fieldgate.schema.AppliedDirectives;
import dev.fieldgate.schema.Schema;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLSchema;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The places where each field of the schema can occur, with what {@code input.fields} is sure to say there. */
final class Sites {
    private static final int MAX_ROOTS = 8;

    /**
     * @param operation the operation's type; empty for any
     * @param known members of the field's entry
     */
    record Site(String coordinate, String operation, ObjectNode known) {}

    private record Root(String operation, String coordinate) {}

    private final Schema schema;
    private final Map<GraphQLObjectType, String> operations = new LinkedHashMap<>();
    private final Map<GraphQLObjectType, Set<GraphQLObjectType>> children = new HashMap<>();
    private final Map<GraphQLObjectType, List<Root>> rootsAbove = new HashMap<>();

    Sites(Schema schema) {
        this.schema = schema;
        GraphQLSchema graph = schema.graph();
        operations.put(graph.getQueryType(), "query");
        Optional.ofNullable(graph.getMutationType())
                .ifPresent(type -> operations.merge(type, "mutation", (one, other) -> ""));
        Optional.ofNullable(graph.getSubscriptionType())
                .ifPresent(type -> operations.merge(type, "subscription", (one, other) -> ""));
        operations.forEach((type, operation) -> type.getFieldDefinitions().forEach(field -> {
            Root root = new Root(operation, type.getName() + "." + field.getName());
            below(field)
                    .forEach(reached -> rootsAbove
                            .computeIfAbsent(reached, same -> new ArrayList<>())
                            .add(root));
        }));
    }

    /**
     * Root types first. Telling places apart proves more and takes longer, so it is done only where it can help.
     *
     * @param byOperation a site for each type of operation
     * @param byRoot a site for each root field, where there are few
     */
    List<Site> list(boolean byOperation, boolean byRoot) {
        Stream<GraphQLObjectType> others = schema.graph().getAllTypesAsList().stream()
                .filter(type ->
                        type instanceof GraphQLObjectType && !type.getName().startsWith("__"))
                .map(GraphQLObjectType.class::cast);
        return Stream.concat(operations.keySet().stream(), others)
                .distinct()
                .flatMap(type -> fieldsOf(type).flatMap(field -> sitesOf(type, field, byRoot)))
                .map(site -> byOperation ? site : new Site(site.coordinate(), "", site.known()))
                .distinct()
                .toList();
    }

    private Stream<GraphQLFieldDefinition> fieldsOf(GraphQLObjectType type) {
        GraphQLSchema graph = schema.graph();
        Stream<GraphQLFieldDefinition> introspection = type.equals(graph.getQueryType())
                ? Stream.of(graph.getIntrospectionSchemaFieldDefinition(), graph.getIntrospectionTypeFieldDefinition())
                : Stream.empty();
        return Stream.concat(type.getFieldDefinitions().stream(), introspection);
    }

    private Stream<Site> sitesOf(GraphQLObjectType type, GraphQLFieldDefinition field, boolean byRoot) {
        ObjectNode known = entryOf(type, field);
        String coordinate = known.path("coordinate").asText();
        List<Root> roots = rootsAbove.getOrDefault(type, List.of());
        List<Site> sites = new ArrayList<>();
        String operation = operations.get(type);
        if (operation != null) {
            sites.add(new Site(
                    coordinate,
                    operation,
                    known.deepCopy().put("root", coordinate).set("parents", Json.array())));
        }
        if (byRoot && roots.size() <= MAX_ROOTS) {
            roots.forEach(root -> sites.add(
                    new Site(coordinate, root.operation(), known.deepCopy().put("root", root.coordinate()))));
        } else {
            roots.stream()
                    .map(Root::operation)
                    .distinct()
                    .forEach(each -> sites.add(new Site(coordinate, each, known)));
        }
        return sites.isEmpty() ? Stream.of(new Site(coordinate, "", known)) : sites.stream();
    }

    private ObjectNode entryOf(GraphQLObjectType type, GraphQLFieldDefinition field) {
        ObjectNode known = Json.object()
                .put("coordinate", type.getName() + "." + field.getName())
                .put("type", type.getName())
                .put("name", field.getName())
                .put("returns", GraphQLTypeUtil.unwrapAll(field.getType()).getName());
        if (field.getArguments().isEmpty()) {
            known.putObject("args");
        }
        if (field.getArguments().stream()
                .noneMatch(
                        argument -> GraphQLTypeUtil.unwrapAll(argument.getType()) instanceof GraphQLInputObjectType)) {
            known.putArray("inputs");
        }
        AppliedDirectives applied = schema.directives();
        if (applied != null) {
            ArrayNode directives = known.putArray("directives");
            applied.around(type, field)
                    .forEach(it -> directives
                            .addObject()
                            .put("name", it.name())
                            .put("on", it.on())
                            .set("args", it.args()));
        }
        return known;
    }

    private Set<GraphQLObjectType> below(GraphQLFieldDefinition root) {
        Set<GraphQLObjectType> reached = new HashSet<>(schema.objectTypesOf(root.getType()));
        Deque<GraphQLObjectType> open = new ArrayDeque<>(reached);
        while (!open.isEmpty()) {
            children.computeIfAbsent(open.remove(), this::childrenOf).stream()
                    .filter(reached::add)
                    .forEach(open::add);
        }
        return reached;
    }

    private Set<GraphQLObjectType> childrenOf(GraphQLObjectType type) {
        return type.getFieldDefinitions().stream()
                .flatMap(field -> schema.objectTypesOf(field.getType()).stream())
                .collect(Collectors.toSet());
    }
}

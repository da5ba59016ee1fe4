package dev.fieldgate.operation;

import dev.fieldgate.schema.AppliedDirective;
import dev.fieldgate.schema.AppliedDirectives;
import dev.fieldgate.schema.Schema;
import graphql.introspection.Introspection;
import graphql.language.Field;
import graphql.schema.GraphQLFieldDefinition;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLTypeUtil;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One place where a field can execute: one object type, under one chain of parents. It holds all that the variables'
 * values don't change. Sites compare by identity.
 */
public final class FieldSite {
    private final GraphQLObjectType type;
    private final GraphQLFieldDefinition definition;
    private final Field source;
    private final String coordinate;
    private final List<String> parents;
    private final List<String> path;
    private final @Nullable List<AppliedDirective> directives;
    private final List<FieldSite> children = new ArrayList<>(0);

    FieldSite(Schema schema, GraphQLObjectType type, Field source, @Nullable FieldSite parent) {
        AppliedDirectives applied = schema.directives();
        this.type = type;
        this.source = source;
        this.definition = Introspection.getFieldDef(schema.graph(), type, source.getName());
        this.coordinate = type.getName() + "." + source.getName();
        this.parents = parent == null ? List.of() : append(parent.parents, parent.coordinate);
        this.path = append(parent == null ? List.of() : parent.path, source.getResultKey());
        this.directives = applied == null ? null : applied.around(type, definition);
    }

    public GraphQLObjectType type() {
        return type;
    }

    public GraphQLFieldDefinition definition() {
        return definition;
    }

    /** The first of the selections that merge here. Validation has made their arguments the same. */
    public Field source() {
        return source;
    }

    public String coordinate() {
        return coordinate;
    }

    public String root() {
        return parents.isEmpty() ? coordinate : parents.get(0);
    }

    public List<String> parents() {
        return parents;
    }

    public List<String> path() {
        return path;
    }

    public String returns() {
        return GraphQLTypeUtil.unwrapAll(definition.getType()).getName();
    }

    /** Null with an introspected schema. */
    public @Nullable List<AppliedDirective> directives() {
        return directives;
    }

    public boolean isIntrospection() {
        return definition.getName().startsWith("__");
    }

    List<FieldSite> children() {
        return children;
    }

    /** About the length of this site's entry in {@code input.fields}, arguments aside. */
    long jsonLength() {
        long length = 128 + 3L * coordinate.length();
        for (String name : parents) {
            length += name.length() + 3;
        }
        for (String key : path) {
            length += key.length() + 3;
        }
        return length + (directives == null ? 0 : 100L * directives.size());
    }

    private static List<String> append(List<String> list, String last) {
        String[] longer = list.toArray(new String[list.size() + 1]);
        longer[list.size()] = last;
        return List.of(longer);
    }
}

package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.json.Json;
import dev.fieldgate.schema.Schema;
import graphql.GraphQLError;
import graphql.GraphQLException;
import graphql.execution.AbortExecutionException;
import graphql.execution.CoercedVariables;
import graphql.normalized.ExecutableNormalizedField;
import graphql.normalized.ExecutableNormalizedOperation;
import graphql.normalized.ExecutableNormalizedOperationFactory;
import graphql.schema.GraphQLObjectType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The sites at which an operation's fields can execute, for one outcome of its {@code @skip} and {@code @include}. */
final class Plan {
    private static final int HEAP_PER_SITE = 700;

    private final Schema schema;
    private final ExecutableNormalizedOperation normalized;
    private final List<FieldSite> roots = new ArrayList<>();
    private int sites;
    private long jsonLength;
    private int depth;

    Plan(PreparedOperation prepared, ObjectNode variables, OperationSettings limits) {
        schema = prepared.schema();
        normalized = normalize(prepared, variables, limits);
        for (ExecutableNormalizedField field : normalized.getTopLevelFields()) {
            place(field, null, field.getObjectTypeNames(), limits);
        }
    }

    List<FieldSite> roots() {
        return roots;
    }

    int depth() {
        return depth;
    }

    long jsonLength() {
        return jsonLength;
    }

    long heapBytes() {
        return jsonLength + (long) HEAP_PER_SITE * Math.max(sites, normalized.getOperationFieldCount());
    }

    private void place(
            ExecutableNormalizedField field,
            @Nullable FieldSite parent,
            Set<String> possible,
            OperationSettings limits) {
        for (String typeName : field.getObjectTypeNames()) {
            if (!possible.contains(typeName)) {
                continue;
            }
            depth = Math.max(depth, field.getLevel());
            if (field.getName().equals("__typename")) {
                return;
            }
            GraphQLObjectType type = requireNonNull(schema.graph().getObjectType(typeName));
            FieldSite site = new FieldSite(schema, type, field, parent);
            count(site, limits);
            (parent == null ? roots : parent.children()).add(site);
            placeChildren(site, limits);
        }
    }

    /** An implementation may narrow its interface's return type, and with it the types that its children run on. */
    private void placeChildren(FieldSite site, OperationSettings limits) {
        if (site.isIntrospection() || !site.source().hasChildren()) {
            return;
        }
        Set<String> possible = new HashSet<>();
        schema.objectTypesOf(site.definition().getType()).forEach(type -> possible.add(type.getName()));
        site.source().getChildren().forEach(child -> place(child, site, possible, limits));
    }

    private void count(FieldSite site, OperationSettings limits) {
        jsonLength += site.jsonLength();
        if (++sites > limits.fields()) {
            throw tooManyFields(limits);
        }
        if (jsonLength > limits.inputBytes()) {
            throw InputValues.tooLarge(limits.inputBytes());
        }
    }

    private static ExecutableNormalizedOperation normalize(
            PreparedOperation prepared, ObjectNode variables, OperationSettings limits) {
        if (prepared.effort() > 21L * limits.fields()) {
            throw tooManyFields(limits);
        }
        Map<String, Object> values =
                variables.isEmpty() ? Map.of() : Json.MAPPER.convertValue(variables, new TypeReference<>() {});
        boolean apart = Typenames.mayShareAKey(prepared);
        try {
            return ExecutableNormalizedOperationFactory.createExecutableNormalizedOperation(
                    prepared.schema().graph(),
                    apart ? Typenames.setApart(prepared.definition()) : prepared.definition(),
                    apart ? Typenames.setApart(prepared.fragments()) : prepared.fragments(),
                    CoercedVariables.of(values),
                    ExecutableNormalizedOperationFactory.Options.defaultOptions()
                            .locale(Locale.ENGLISH)
                            .maxFieldsCount(limits.fields()));
        } catch (AbortExecutionException e) {
            throw tooManyFields(limits);
        } catch (GraphQLException e) {
            if (e instanceof GraphQLError error) {
                throw DocumentErrors.refuse(ErrorCode.BAD_USER_INPUT, List.of(error));
            }
            throw e;
        }
    }

    private static RefusedException tooManyFields(OperationSettings limits) {
        return ErrorCode.LIMIT_EXCEEDED.refuse(
                "The operation resolves to more than " + limits.fields() + " fields (limits.fields)");
    }
}

package dev.fieldgate.operation;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import graphql.schema.GraphQLInputObjectType;
import graphql.schema.GraphQLType;
import graphql.schema.GraphQLTypeUtil;
import graphql.schema.idl.ScalarInfo;
import java.util.List;

/** Where a file may go. The policy sees a mark in its place, so the upstream must not be able to read text there. */
public final class FilePlaces {
    private FilePlaces() {}

    /**
     * @param path {@code variables}, a variable's name, and keys or indexes within its valid value, with dots between
     * @throws RefusedException if the type at that place is one of GraphQL's own scalars
     */
    public static void check(PreparedOperation prepared, String path) {
        List<String> steps = List.of(path.split("\\.", -1));
        GraphQLType type = prepared.definition().getVariableDefinitions().stream()
                .filter(variable -> variable.getName().equals(steps.get(1)))
                .map(variable ->
                        InputValues.typeOf(variable.getType(), prepared.schema().graph()))
                .findAny()
                .orElseThrow(() -> refuse(path));
        for (String step : steps.subList(2, steps.size())) {
            if (GraphQLTypeUtil.unwrapAll(type) instanceof GraphQLInputObjectType object
                    && object.getField(step) != null) {
                type = object.getField(step).getType();
            }
        }
        if (ScalarInfo.isGraphqlSpecifiedScalar(GraphQLTypeUtil.unwrapAll(type).getName())) {
            throw refuse(path);
        }
    }

    private static RefusedException refuse(String path) {
        return ErrorCode.BAD_REQUEST.refuse(
                "map may put a file only where the operation's variables have a custom scalar, such as Upload, and not at "
                        + Text.quote(path));
    }
}

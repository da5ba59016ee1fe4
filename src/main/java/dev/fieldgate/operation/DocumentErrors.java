package dev.fieldgate.operation;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Problem;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.Text;
import graphql.GraphQLError;
import graphql.language.SourceLocation;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** graphql-java's errors as a refusal of bounded size: its messages quote the document. */
final class DocumentErrors {
    private static final int MAX_ERRORS = 10;
    private static final int MAX_MESSAGE = 500;

    private DocumentErrors() {}

    static RefusedException refuse(ErrorCode code, List<? extends GraphQLError> errors) {
        return Refusal.of(
                        code,
                        errors.stream()
                                .limit(MAX_ERRORS)
                                .map(DocumentErrors::toProblem)
                                .toList())
                .exception();
    }

    private static Problem toProblem(GraphQLError error) {
        List<SourceLocation> places = Objects.requireNonNullElse(error.getLocations(), List.of());
        List<Problem.Location> locations = places.stream()
                .filter(at -> at != null && at.getLine() > 0)
                .limit(MAX_ERRORS)
                .map(at -> new Problem.Location(at.getLine(), at.getColumn()))
                .toList();
        return new Problem(Text.shorten(error.getMessage(), MAX_MESSAGE), List.of(), locations, Map.of());
    }
}

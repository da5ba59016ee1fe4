package dev.fieldgate.error;

/** Every value that {@code extensions.code} can take, with its usual HTTP status. */
public enum ErrorCode {
    BAD_REQUEST(400),
    LIMIT_EXCEEDED(400),
    PERSISTED_QUERY_HASH_MISMATCH(400),
    GRAPHQL_PARSE_FAILED(400),
    GRAPHQL_VALIDATION_FAILED(400),
    BAD_USER_INPUT(400),
    UNAUTHENTICATED(401),
    FORBIDDEN(403),
    OPERATION_NOT_TRUSTED(403),
    NOT_FOUND(404),
    METHOD_NOT_ALLOWED(405),
    REQUEST_TIMEOUT(408),
    PAYLOAD_TOO_LARGE(413),
    UNSUPPORTED_MEDIA_TYPE(415),
    RATE_LIMITED(429),
    INTERNAL_SERVER_ERROR(500),
    UPSTREAM_UNAVAILABLE(502),
    UPSTREAM_TIMEOUT(504),
    POLICY_UNAVAILABLE(503),
    IDENTITY_UNAVAILABLE(503),
    BUDGET_UNAVAILABLE(503),
    OVERLOADED(503),
    PERSISTED_QUERY_NOT_FOUND(200);

    private final int status;

    ErrorCode(int status) {
        this.status = status;
    }

    public int status() {
        return status;
    }

    /** Whether the request was well formed and its document or variables were at fault. */
    public boolean isDocumentError() {
        return this == GRAPHQL_PARSE_FAILED || this == GRAPHQL_VALIDATION_FAILED || this == BAD_USER_INPUT;
    }

    /** The exception with which a stage stops a request. */
    public RefusedException refuse(String message) {
        return new RefusedException(Refusal.of(this, message));
    }
}

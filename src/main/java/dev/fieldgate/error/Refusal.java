package dev.fieldgate.error;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jboss.logging.Logger;

/**
 * Why a request goes no further, in the form that every door sends back.
 *
 * @param problems never empty
 * @param headers for the response
 */
public record Refusal(ErrorCode code, int status, List<Problem> problems, Map<String, String> headers) {
    private static final Logger LOG = Logger.getLogger(Refusal.class);

    public static Refusal of(ErrorCode code, String message) {
        return of(code, List.of(Problem.of(message)));
    }

    public static Refusal of(ErrorCode code, List<Problem> problems) {
        return new Refusal(code, code.status(), problems, Map.of());
    }

    public static Refusal overLimit(String setting, String what, long measured, long limit) {
        String message = "%s is %s, over the limit of %s (%s)".formatted(what, measured, limit, setting);
        Map<String, Long> numbers = new TreeMap<>(Map.of("measured", measured, "limit", limit));
        return of(ErrorCode.LIMIT_EXCEEDED, List.of(new Problem(message, List.of(), List.of(), numbers)));
    }

    /** The refusal that a failed stage meant. Any other failure is our own bug: it is logged, and refuses too. */
    public static Refusal from(Throwable failure) {
        if (failure instanceof RefusedException refused) {
            return refused.refusal();
        }
        LOG.error("A request failed unexpectedly and was refused", failure);
        return of(ErrorCode.INTERNAL_SERVER_ERROR, "Fieldgate failed to handle this request; its log has the cause");
    }

    public Refusal withHeader(String name, String value) {
        Map<String, String> more = new LinkedHashMap<>(headers);
        more.put(name, value);
        return new Refusal(code, status, problems, more);
    }

    public RefusedException exception() {
        return new RefusedException(this);
    }

    public String message() {
        return problems.get(0).message();
    }

    public ArrayNode errors() {
        ArrayNode errors = Json.array();
        problems.forEach(problem -> errors.add(problem.toJson(code)));
        return errors;
    }

    /** The whole GraphQL response: errors and no data. */
    public ObjectNode toJson() {
        return Json.object().set("errors", errors());
    }
}

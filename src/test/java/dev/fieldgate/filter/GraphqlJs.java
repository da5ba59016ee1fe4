package dev.fieldgate.filter;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.harness.NodeProgram;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.json.Json;
import dev.fieldgate.operation.FieldSite;
import dev.fieldgate.operation.ResolvedField;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.List;
import java.util.stream.Stream;

/** The reference implementation, executing {@link Sketch#SCHEMA}. */
public final class GraphqlJs implements AutoCloseable {
    private final NodeProgram server = new NodeProgram("filter-server.js", Sketch.SCHEMA_FILE);

    /** How the server names a field's place. */
    static String siteOf(ResolvedField field) {
        FieldSite site = field.site();
        return String.join(
                        " ",
                        Stream.concat(site.parents().stream(), Stream.of(site.coordinate()))
                                .toList()) + " at " + String.join(".", site.path());
    }

    /**
     * Runs an operation that must be valid.
     *
     * @param throwing the sites whose resolvers throw
     */
    public ObjectNode execute(String query, ObjectNode variables, List<String> throwing) {
        ObjectNode body = Json.object().put("query", query).set("variables", variables);
        body.putObject("extensions").set("deny", Json.strings(throwing));
        Reply reply = Reply.to(HttpRequest.newBuilder(URI.create(server.url()))
                .POST(HttpRequest.BodyPublishers.ofString(body.toString())));
        assertThat(reply.json().has("data"))
                .as("graphql-js runs %s, and does not say %s", query, reply.body())
                .isTrue();
        return (ObjectNode) reply.json();
    }

    @Override
    public void close() {
        server.close();
    }
}

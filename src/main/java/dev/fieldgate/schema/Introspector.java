package dev.fieldgate.schema;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.error.Text;
import dev.fieldgate.files.TextFiles;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.ClientTls;
import dev.fieldgate.net.Endpoint;
import dev.fieldgate.net.Fetch;
import dev.fieldgate.work.Futures;
import dev.fieldgate.work.ThrottledLog;
import graphql.introspection.IntrospectionQueryBuilder;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Asks a GraphQL server for its schema. */
public final class Introspector {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    /** From the newest dialect to the oldest: a server refuses a query that asks for what it does not know. */
    private static final List<String> QUERIES = List.of(query(true, true), query(false, true), query(false, false));

    private final ThrottledLog gaps = new ThrottledLog(Introspector.class);
    private final Fetch fetch;
    private final Endpoint server;
    private final @Nullable String token;

    public Introspector(Vertx vertx, Endpoint server, ClientTls tls, @Nullable String token) {
        HttpClient client = vertx.createHttpClient(tls.applyTo(new HttpClientOptions().setKeepAlive(false)));
        this.fetch = new Fetch(vertx, client, TIMEOUT, TextFiles.MAX_BYTES);
        this.server = server;
        this.token = token;
    }

    /**
     * Blocks until the server has answered.
     *
     * @return the text for {@link SchemaLoader#fromIntrospection}
     */
    public String ask() {
        String cause = "";
        for (String query : QUERIES) {
            Fetch.Answer answer = send(query);
            try {
                JsonNode reply = answer.json();
                if (reply.at("/data/__schema").isObject()) {
                    warnOfGaps(reply.path("errors"));
                    return Json.object().set("data", reply.get("data")).toString();
                }
                cause = "status " + answer.status() + ", "
                        + reply.at("/errors/0/message").asText("no __schema");
            } catch (IOException e) {
                cause = "status " + answer.status() + ", and a body that is not JSON";
            }
        }
        throw new SetupException(server + " did not answer the introspection query (" + cause
                + "). Check the URL's path, or give the schema as a file (schema.path)");
    }

    @Override
    public String toString() {
        return server.toString();
    }

    /** graphql-js, for one, can't show a custom scalar's default that is an object. */
    private void warnOfGaps(JsonNode errors) {
        if (!errors.isEmpty()) {
            gaps.warn(server
                    + " showed only part of its schema, so a policy may miss default values; set schema.path. It said "
                    + Text.quote(errors.at("/0/message").asText()));
        }
    }

    private Fetch.Answer send(String query) {
        RequestOptions request = server.request(HttpMethod.POST)
                .putHeader("content-type", "application/json")
                .putHeader("accept", "application/graphql-response+json, application/json");
        if (token != null) {
            request.putHeader("authorization", "Bearer " + token);
        }
        Buffer body = Buffer.buffer(Json.bytes(Json.object().put("query", query)));
        return Futures.await(fetch.send(request, body)
                .recover(failure -> Future.failedFuture(
                        new SetupException(server + " can't be introspected: " + failure.getMessage(), failure))));
    }

    private static String query(boolean oneOf, boolean deprecatedInputs) {
        return IntrospectionQueryBuilder.build(IntrospectionQueryBuilder.Options.defaultOptions()
                // As deep as graphql-js asks: a GeoJSON multipolygon has nine wrappers.
                .typeRefFragmentDepth(9)
                .descriptions(false)
                .specifiedByUrl(false)
                .schemaDescription(false)
                .isOneOf(oneOf)
                .directiveIsRepeatable(deprecatedInputs)
                .inputValueDeprecation(deprecatedInputs));
    }
}

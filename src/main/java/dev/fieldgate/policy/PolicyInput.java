package dev.fieldgate.policy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.fieldgate.analysis.Analysis;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Digested;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.net.QueryString;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.operation.PreparedOperation;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * All that the policy may know of one operation. A part is only built when it is asked for.
 *
 * @param trusted whether the safelist holds the operation
 */
public record PolicyInput(
        Identity identity, Analysis analysis, GraphqlRequest request, HttpFacts http, BooleanSupplier trusted) {

    /** The whole input. */
    public ObjectNode toJson() {
        try {
            return (ObjectNode)
                    Json.read(question(InputPaths.EVERYTHING).body()).path("input");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** With only the wanted paths. */
    Question question(InputPaths wanted) {
        Members input = new Members(wanted, new Question());
        input.tree("identity", paths -> identity.toJson());
        input.tree("operation", this::operation);
        input.raw("fields", () -> analysis.fieldsJson(wanted.fieldKeys()));
        input.tree("variables", paths -> analysis.operation().variables());
        input.raw("ast", () -> analysis.prepared().ast());
        input.tree("request", paths -> Json.object().set("http", httpRequest()));
        input.tree("client_ip", paths -> TextNode.valueOf(http.clientIp()));
        http.gatewayKeys().forEach((key, value) -> input.tree(key, paths -> value));
        return input.question();
    }

    private ObjectNode operation(InputPaths wanted) {
        PreparedOperation prepared = analysis.prepared();
        ObjectNode operation = Json.object()
                .put("type", prepared.type())
                .put("depth", analysis.operation().depth())
                .put("aliases", prepared.aliases())
                .put("cost", analysis.measures().cost())
                .put("nodes", analysis.measures().nodes())
                .put("introspection", analysis.operation().hasIntrospection());
        if (prepared.name() != null) {
            operation.put("name", prepared.name());
        }
        if (wanted.at("trusted") != null) {
            operation.put("trusted", trusted.getAsBoolean());
        }
        if (wanted.at("signature") != null) {
            operation.put("signature", prepared.signature());
        }
        return operation;
    }

    /** The shape of Kong's OPA plugin: the port is a string, a repeated name an array, a bare parameter true. */
    private ObjectNode httpRequest() {
        ObjectNode json = Json.object()
                .put("method", http.method())
                .put("scheme", http.scheme())
                .put("host", http.host())
                .put("port", String.valueOf(http.port()))
                .put("path", http.path());
        json.putObject("tls");
        ObjectNode headers = json.putObject("headers");
        http.headers().forEach((name, value) -> add(headers, name.toLowerCase(Locale.ROOT), TextNode.valueOf(value)));
        ObjectNode parameters = json.putObject("querystring");
        for (QueryString.Parameter parameter : QueryString.parse(http.query())) {
            add(
                    parameters,
                    parameter.name(),
                    parameter.value() == null ? BooleanNode.TRUE : TextNode.valueOf(parameter.value()));
        }
        return json.set("parsed_body", parsedBody());
    }

    private ObjectNode parsedBody() {
        ObjectNode body = Json.object().put("query", analysis.prepared().source());
        if (request.operationName() != null) {
            body.put("operationName", request.operationName());
        }
        if (request.variables() != null) {
            body.set("variables", request.variables());
        }
        if (request.extensions() != null) {
            body.set("extensions", request.extensions());
        }
        return body;
    }

    private static void add(ObjectNode to, String name, JsonNode value) {
        JsonNode earlier = to.get(name);
        if (earlier instanceof ArrayNode repeated) {
            repeated.add(value);
        } else {
            to.set(name, earlier == null ? value : Json.array().add(earlier).add(value));
        }
    }

    private record Members(InputPaths wanted, Question question) {
        void tree(String key, Function<InputPaths, JsonNode> value) {
            InputPaths paths = wanted.at(key);
            if (paths != null) {
                question.add(key, new Digested(Json.bytes(paths.select(value.apply(paths)))));
            }
        }

        /** For what is JSON already, and goes whole or not at all. */
        void raw(String key, Supplier<Digested> json) {
            if (wanted.at(key) != null) {
                question.add(key, json.get());
            }
        }
    }
}

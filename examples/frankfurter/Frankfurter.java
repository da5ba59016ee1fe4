import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import graphql.ExecutionInput;
import graphql.GraphQL;
import graphql.GraphQLContext;
import graphql.schema.Coercing;
import graphql.schema.DataFetchingEnvironment;
import graphql.schema.GraphQLScalarType;
import graphql.schema.idl.RuntimeWiring;
import graphql.schema.idl.SchemaGenerator;
import graphql.schema.idl.SchemaParser;
import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Currency;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.Executors;

/** A currency API on a fixed table of made-up rates. It checks nobody's rights: that is Fieldgate's job. */
public final class Frankfurter {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final int MAX_BODY_BYTES = 2 << 20;
    private static final Map<String, String> PER_EURO =
            Map.of("CHF", "0.94", "EUR", "1", "GBP", "0.85", "JPY", "160", "MYR", "5", "USD", "1.1");

    @JsonIgnoreProperties(ignoreUnknown = true)
    public record Request(String query, String operationName, Map<String, Object> variables) {}

    private Frankfurter() {}

    public static void main(String[] args) throws IOException {
        if (args.length != 3) {
            System.err.println("Usage: java -cp 'target/release/lib/*' Frankfurter.java SCHEMA_FILE HOST PORT");
            System.exit(2);
        }
        // With Nagle's algorithm, the JDK's server holds back each reply's body for 40 ms.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        GraphQL api = api(new File(args[0]));
        HttpServer server = HttpServer.create(new InetSocketAddress(args[1], Integer.parseInt(args[2])), 256);
        server.createContext("/graphql", exchange -> answer(api, exchange));
        server.setExecutor(Executors.newFixedThreadPool(4));
        server.start();
        System.out.println("listening on " + server.getAddress().getPort());
    }

    private static GraphQL api(File schema) {
        Coercing<Object, Object> asItIs = new Coercing<>() {
            @Override
            public Object serialize(Object value, GraphQLContext context, Locale locale) {
                return value;
            }
        };
        RuntimeWiring wiring = RuntimeWiring.newRuntimeWiring()
                .scalar(GraphQLScalarType.newScalar()
                        .name("JSON")
                        .coercing(asItIs)
                        .build())
                .type(
                        "Query",
                        type -> type.dataFetcher("frankfurter_currency_list", field -> currencies())
                                .dataFetcher("frankfurter_convertedAmount", Frankfurter::convert))
                .build();
        return GraphQL.newGraphQL(new SchemaGenerator().makeExecutableSchema(new SchemaParser().parse(schema), wiring))
                .build();
    }

    private static Map<String, String> currencies() {
        Map<String, String> names = new TreeMap<>();
        PER_EURO.keySet()
                .forEach(code -> names.put(code, Currency.getInstance(code).getDisplayName(Locale.ENGLISH)));
        return names;
    }

    private static double convert(DataFetchingEnvironment field) {
        return BigDecimal.valueOf(field.<Double>getArgument("amount"))
                .multiply(rate(field.getArgument("to")))
                .divide(rate(field.getArgument("from")), 4, RoundingMode.HALF_EVEN)
                .doubleValue();
    }

    private static BigDecimal rate(String code) {
        if (!PER_EURO.containsKey(code)) {
            throw new IllegalArgumentException("there is no rate for " + code);
        }
        return new BigDecimal(PER_EURO.get(code));
    }

    private static void answer(GraphQL api, HttpExchange exchange) throws IOException {
        Request request = read(exchange);
        if (request == null || request.query() == null) {
            send(exchange, 400, Map.of("errors", List.of(Map.of("message", "Expected a GraphQL request in JSON"))));
            return;
        }
        ExecutionInput input = ExecutionInput.newExecutionInput(request.query())
                .operationName(request.operationName())
                .variables(Objects.requireNonNullElse(request.variables(), Map.of()))
                .build();
        send(exchange, 200, api.execute(input).toSpecification());
    }

    /** Null if the request is malformed. */
    private static Request read(HttpExchange exchange) throws IOException {
        try {
            return exchange.getRequestMethod().equals("GET")
                    ? fromUrl(
                            Objects.requireNonNullElse(exchange.getRequestURI().getRawQuery(), ""))
                    : JSON.readValue(exchange.getRequestBody().readNBytes(MAX_BODY_BYTES), Request.class);
        } catch (JsonProcessingException | IllegalArgumentException e) {
            return null;
        }
    }

    private static Request fromUrl(String queryString) throws JsonProcessingException {
        Map<String, String> parameters = new HashMap<>();
        for (String pair : queryString.split("&")) {
            String[] parts = pair.split("=", 2);
            if (parts.length == 2 && !parts[1].isEmpty()) {
                parameters.put(parts[0], URLDecoder.decode(parts[1], StandardCharsets.UTF_8));
            }
        }
        return new Request(
                parameters.get("query"),
                parameters.get("operationName"),
                JSON.readValue(parameters.getOrDefault("variables", "{}"), new TypeReference<>() {}));
    }

    private static void send(HttpExchange exchange, int status, Object reply) throws IOException {
        byte[] body = JSON.writeValueAsBytes(reply);
        try (exchange) {
            exchange.getResponseHeaders().set("Content-Type", "application/json");
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
        }
    }
}

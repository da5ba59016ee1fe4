package dev.fieldgate.schema;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.files.FileTree;
import dev.fieldgate.json.Json;
import dev.fieldgate.work.Futures;
import graphql.GraphQLError;
import graphql.GraphQLException;
import graphql.introspection.IntrospectionResultToSchema;
import graphql.language.Definition;
import graphql.language.Directive;
import graphql.language.Document;
import graphql.language.InputObjectTypeDefinition;
import graphql.language.SDLDefinition;
import graphql.language.SourceLocation;
import graphql.parser.InvalidSyntaxException;
import graphql.parser.MultiSourceReader;
import graphql.parser.Parser;
import graphql.parser.ParserEnvironment;
import graphql.parser.ParserOptions;
import graphql.schema.GraphQLSchema;
import graphql.schema.idl.FastSchemaGenerator;
import graphql.schema.idl.RuntimeWiring;
import graphql.schema.idl.SchemaGenerator;
import graphql.schema.idl.SchemaParser;
import graphql.schema.idl.errors.SchemaProblem;
import io.vertx.core.Future;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Builds a {@link Schema} from SDL or from an introspection result. Every failure is a {@link SetupException}. */
public final class SchemaLoader {
    private static final Set<String> SDL_ENDINGS = Set.of(".graphql", ".graphqls", ".gql", ".sdl");
    private static final int MAX_PROBLEMS = 20;

    /** graphql-java recurses along the references between types, which in a large schema outgrows a usual stack. */
    private static final long STACK_BYTES = 128L << 20;

    private SchemaLoader() {}

    static FileTree filesAt(Path path) {
        return new FileTree(path, SDL_ENDINGS);
    }

    /** @param path an SDL file, a folder of them, or an introspection JSON */
    public static Schema load(Path path) {
        SortedMap<Path, String> files = filesAt(path).read();
        if (files.isEmpty()) {
            throw new SetupException(path + " holds no file ending in " + new TreeSet<>(SDL_ENDINGS));
        }
        String only = files.get(path);
        if (only != null && only.stripLeading().startsWith("{")) {
            return fromIntrospection(path.toString(), only);
        }
        List<SDLDefinition<?>> definitions = new ArrayList<>();
        files.forEach((file, text) -> definitions.addAll(parse(file.toString(), text)));
        return build(path.toString(), definitions, new AppliedDirectives(definitions));
    }

    public static Schema fromSdl(String sdl) {
        List<SDLDefinition<?>> definitions = parse("schema", sdl);
        return build("schema", definitions, new AppliedDirectives(definitions));
    }

    /** @param json a GraphQL response, or just its {@code data} */
    public static Schema fromIntrospection(String source, String json) {
        List<SDLDefinition<?>> definitions;
        try {
            JsonNode result = Json.read(json);
            JsonNode data = result.has("data") ? result.path("data") : result;
            if (!data.path("__schema").isObject()) {
                String error = result.at("/errors/0/message").asText("it has no __schema");
                throw new SetupException(source + " is not an introspection result: " + error);
            }
            Map<String, Object> plain = Json.MAPPER.convertValue(data, new TypeReference<>() {});
            definitions = typeSystemOf(requireNonNull(new IntrospectionResultToSchema().createSchemaDefinition(plain)));
            definitions.addAll(oneOfMarks(data.at("/__schema/types")));
        } catch (IOException e) {
            throw new SetupException(source + " is not valid JSON: " + Json.describe(e), e);
        } catch (GraphQLException | ClassCastException | NullPointerException e) {
            throw new SetupException(source + " is an incomplete introspection result: " + e.getMessage(), e);
        }
        return build(source, definitions, null);
    }

    /** graphql-java's conversion loses {@code isOneOf}. These are merged with the types of the same name. */
    private static List<InputObjectTypeDefinition> oneOfMarks(JsonNode types) {
        return types.valueStream()
                .filter(type -> type.path("isOneOf").asBoolean())
                .map(type -> InputObjectTypeDefinition.newInputObjectDefinition()
                        .name(type.path("name").asText())
                        .directive(new Directive("oneOf"))
                        .build())
                .toList();
    }

    static String place(@Nullable SourceLocation at) {
        return at == null || at.getSourceName() == null ? "" : at.getSourceName() + ":" + at.getLine() + ": ";
    }

    private static List<SDLDefinition<?>> parse(String file, String text) {
        if (text.lines().allMatch(line -> line.isBlank() || line.stripLeading().startsWith("#"))) {
            return List.of();
        }
        ParserEnvironment source = ParserEnvironment.newParserEnvironment()
                .document(MultiSourceReader.newMultiSourceReader()
                        // graphql-java would keep a carriage return in a block string.
                        .string(text.replace("\r\n", "\n").replace('\r', '\n'), file)
                        .trackData(false)
                        .build())
                .parserOptions(
                        ParserOptions.getDefaultSdlParserOptions().transform(it -> it.captureLineComments(false)))
                .locale(Locale.ENGLISH)
                .build();
        try {
            return typeSystemOf(Parser.parse(source));
        } catch (InvalidSyntaxException e) {
            String line = e.getLocation() == null ? "" : ":" + e.getLocation().getLine();
            throw new SetupException(file + line + ": " + e.getMessage(), e);
        } catch (NumberFormatException e) {
            throw new SetupException(file + " holds a number that is out of range", e);
        }
    }

    private static List<SDLDefinition<?>> typeSystemOf(Document document) {
        List<SDLDefinition<?>> definitions = new ArrayList<>();
        for (Definition<?> definition : document.getDefinitions()) {
            if (definition instanceof SDLDefinition<?> type) {
                definitions.add(type);
            }
        }
        return definitions;
    }

    private static Schema build(
            String source, List<SDLDefinition<?>> definitions, @Nullable AppliedDirectives applied) {
        Executor deepStack = task -> new Thread(null, task, "fieldgate-schema", STACK_BYTES).start();
        return Futures.await(Future.fromCompletionStage(
                CompletableFuture.supplyAsync(() -> generate(source, definitions, applied), deepStack)));
    }

    private static Schema generate(
            String source, List<SDLDefinition<?>> definitions, @Nullable AppliedDirectives applied) {
        try {
            List<SDLDefinition<?>> merged = SdlRepair.repair(definitions);
            ArgumentDefaults defaults = new ArgumentDefaults(merged);
            Document repaired = new Document(
                    List.copyOf(merged.stream().map(defaults::agreeing).toList()));
            GraphQLSchema graph = new FastSchemaGenerator()
                    .makeExecutableSchema(
                            SchemaGenerator.Options.defaultOptions().captureAstDefinitions(false),
                            new SchemaParser().buildRegistry(repaired),
                            RuntimeWiring.newRuntimeWiring()
                                    .wiringFactory(new InertWiring())
                                    .build());
            return new Schema(graph, applied, defaults);
        } catch (SchemaProblem e) {
            String problems = e.getErrors().stream()
                    .limit(MAX_PROBLEMS)
                    .map(SchemaLoader::describe)
                    .collect(Collectors.joining());
            throw new SetupException(source + " is not a valid schema:" + problems, e);
        } catch (GraphQLException | IllegalStateException e) {
            throw new SetupException(source + " is not a valid schema: " + e.getMessage(), e);
        } catch (StackOverflowError e) {
            throw new SetupException(source + " has too long a chain of types or default values", e);
        }
    }

    private static String describe(GraphQLError error) {
        List<SourceLocation> places = error.getLocations();
        return "\n  " + place(places == null || places.isEmpty() ? null : places.get(0)) + error.getMessage();
    }
}

package dev.fieldgate.operation;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Text;
import dev.fieldgate.json.Digested;
import dev.fieldgate.schema.Schema;
import dev.fieldgate.work.Lazy;
import graphql.ParseAndValidate;
import graphql.language.AstPrinter;
import graphql.language.Document;
import graphql.language.FragmentDefinition;
import graphql.language.OperationDefinition;
import graphql.schema.GraphQLObjectType;
import graphql.schema.GraphQLSchema;
import graphql.validation.OperationValidationRule;
import graphql.validation.QueryComplexityLimits;
import graphql.validation.ValidationError;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The selected operation of a valid document: everything that does not depend on the variables' values. */
public final class PreparedOperation {
    /** A syntax tree and its printed form take about this much heap for each character. */
    private static final int HEAP_PER_CHARACTER = 30;

    private static final Pattern CONTROL = Pattern.compile("[\\x00-\\x08\\x0B\\x0C\\x0E-\\x1F]");

    private static final Set<String> INHERITED_IN_JAVASCRIPT = Set.of(
            "__defineGetter__",
            "__defineSetter__",
            "__lookupGetter__",
            "__lookupSetter__",
            "__proto__",
            "constructor",
            "hasOwnProperty",
            "isPrototypeOf",
            "propertyIsEnumerable",
            "toLocaleString",
            "toString",
            "valueOf");

    private final Schema schema;
    private final String source;
    private final OperationDefinition definition;
    private final Map<String, FragmentDefinition> fragments;
    private final List<String> conditionVariables;
    private final int aliases;
    private final String printed;
    private final Lazy<Digested> ast;
    private final Lazy<String> signature = new Lazy<>(() -> Signature.of(this));

    private PreparedOperation(Schema schema, String source, OperationDefinition definition, Expansion expansion) {
        this.schema = schema;
        this.source = source;
        this.definition = definition;
        this.fragments = expansion.usedFragments();
        this.conditionVariables = expansion.conditionVariables();
        this.aliases = (int) expansion.size().aliases();
        this.printed = print(document());
        this.ast = new Lazy<>(() -> new Digested(OpaAst.of(source)));
    }

    /**
     * Parses, measures and validates.
     *
     * @throws RefusedException if any of them fails
     */
    public static PreparedOperation of(
            Schema schema, String source, @Nullable String operationName, OperationSettings limits) {
        Document document = DocumentParser.parse(source, limits);
        OperationDefinition selected = select(document, operationName);
        selected.getVariableDefinitions().forEach(variable -> checkName(variable.getName()));
        Expansion expansion = new Expansion(document, selected, limits);
        validate(schema, document);
        if (source.contains("__")) {
            IntrospectionBound.check(selected, expansion.usedFragments());
        }
        return new PreparedOperation(schema, source, selected, expansion);
    }

    public Schema schema() {
        return schema;
    }

    /** The document as the caller wrote it, other operations included. */
    public String source() {
        return source;
    }

    /** What the upstream gets: the selected operation and its fragments, printed from the tree that was judged. */
    public String printed() {
        return printed;
    }

    /** The selected operation, followed by the fragments that it uses. */
    public Document document() {
        Document.Builder document = Document.newDocument().definition(definition);
        fragments.values().forEach(document::definition);
        return document.build();
    }

    public OperationDefinition definition() {
        return definition;
    }

    public Map<String, FragmentDefinition> fragments() {
        return fragments;
    }

    /** {@code query}, {@code mutation} or {@code subscription}. */
    public String type() {
        return switch (definition.getOperation()) {
            case QUERY -> "query";
            case MUTATION -> "mutation";
            case SUBSCRIPTION -> "subscription";
        };
    }

    public boolean isMutation() {
        return definition.getOperation() == OperationDefinition.Operation.MUTATION;
    }

    public boolean isSubscription() {
        return definition.getOperation() == OperationDefinition.Operation.SUBSCRIPTION;
    }

    public @Nullable String name() {
        return definition.getName();
    }

    public int aliases() {
        return aliases;
    }

    /** The policy's {@code input.ast}, as JSON. */
    public Digested ast() {
        return ast.get();
    }

    /** The same for equivalent operations, and for no others. */
    public String signature() {
        return signature.get();
    }

    List<String> conditionVariables() {
        return conditionVariables;
    }

    /** Validation has shown that the schema has it. */
    GraphQLObjectType rootType() {
        GraphQLSchema graph = schema.graph();
        return requireNonNull(
                isMutation()
                        ? graph.getMutationType()
                        : isSubscription() ? graph.getSubscriptionType() : graph.getQueryType());
    }

    long heapBytes() {
        return 1024 + (long) HEAP_PER_CHARACTER * printed.length() + 2L * source.length();
    }

    /** graphql-java leaves most control characters in a string raw, which some servers refuse. */
    private static String print(Document document) {
        return CONTROL.matcher(AstPrinter.printAstCompact(document))
                .replaceAll(raw -> "\\\\u%04x".formatted((int) raw.group().charAt(0)));
    }

    /** A JavaScript upstream keeps variables in a plain object, where these names would get other values than we saw. */
    private static void checkName(String variable) {
        if (INHERITED_IN_JAVASCRIPT.contains(variable)) {
            throw ErrorCode.GRAPHQL_VALIDATION_FAILED.refuse("A variable can't be named " + Text.quote(variable));
        }
    }

    private static OperationDefinition select(Document document, @Nullable String name) {
        List<OperationDefinition> operations = document.getDefinitionsOfType(OperationDefinition.class);
        if (name != null) {
            return operations.stream()
                    .filter(operation -> name.equals(operation.getName()))
                    .findFirst()
                    .orElseThrow(() -> ErrorCode.GRAPHQL_VALIDATION_FAILED.refuse(
                            "The document has no operation named " + Text.quote(name)));
        }
        if (operations.size() != 1) {
            throw ErrorCode.GRAPHQL_VALIDATION_FAILED.refuse(
                    operations.isEmpty()
                            ? "The document has no operation"
                            : "The document has several operations: choose one with operationName");
        }
        return operations.get(0);
    }

    /** The rule on a subscription's root throws on what the other rules refuse, so it runs after them. The one
     * on introspection refuses ordinary queries, and {@link IntrospectionBound} stands in its place. */
    private static void validate(Schema schema, Document document) {
        OperationValidationRule singleRoot = OperationValidationRule.SUBSCRIPTION_UNIQUE_ROOT_FIELD;
        validate(
                schema,
                document,
                rule -> rule != singleRoot && rule != OperationValidationRule.GOOD_FAITH_INTROSPECTION);
        if (SubscriptionRoots.checkAny(document)) {
            validate(schema, document, rule -> rule == singleRoot);
        }
    }

    private static void validate(Schema schema, Document document, Predicate<OperationValidationRule> rules) {
        List<ValidationError> errors =
                ParseAndValidate.validate(schema.graph(), document, rules, Locale.ENGLISH, QueryComplexityLimits.NONE);
        if (!errors.isEmpty()) {
            throw DocumentErrors.refuse(ErrorCode.GRAPHQL_VALIDATION_FAILED, errors);
        }
    }
}

package dev.fieldgate.measure;

import static dev.fieldgate.harness.Unchecked.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.filter.Sketch;
import dev.fieldgate.operation.Operation;
import dev.fieldgate.operation.PreparedOperation;
import dev.fieldgate.schema.SchemaLoader;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MeasuresTest {
    private static final long MAX = (1L << 53) - 1;

    private static final String BOOKS = """
            type Query {
              book: Book
              bestsellers: [Book] @listSize(assumedSize: 5)
              newest(limit: Int!): [Book] @listSize(slicingArguments: ["limit"])
              byIds(ids: [ID!]): [Book] @listSize(slicingArguments: "ids")
              search(input: Search): [Book] @listSize(slicingArguments: ["input.page.size"], assumedSize: 2)
              shelves: [Shelf]
              place: Place
            }
            type Mutation { ping: Int }
            input Search { page: Page }
            input Page { size: Int }
            interface Place { zip: Int  near: [Place] @listSize(assumedSize: 3) }
            type Shelf implements Place { zip: Int  near: [Place]  books: [Book] }
            type Book { title: String  author: Author  publisher: Publisher }
            type Author { name: String }
            type Publisher { address: Address }
            type Address implements Place %s { zip: Int  near: [Place] }
            """;
    private static final String BOOK = "{ title author { name } publisher { address { zip } } }";

    private static final String WEIGHTS = """
            scalar Heavy @cost(weight: 30)
            enum Choice @cost(weight: 15) { A }
            input Filter { word: Int @cost(weight: 20) }
            type Weighty @cost(weight: 40) { id: ID }
            type Item { id: ID }
            type Box { items: [Item]  labels: [Item] }
            type Query {
              field: Int @cost(weight: 5)
              argument(value: Int @cost(weight: 10)): Int
              choice: Choice
              input(filter: Filter): Int
              scalar: Heavy
              object: Weighty
              words: [String] @listSize(assumedSize: 5)
              box(first: Int = 10): Box @listSize(slicingArguments: ["first"], sizedFields: ["items"])
              filters(all: [Filter]): Int
              draft: Int @cost(weight: "2.5")
              negative: Item @cost(weight: -100)
            }
            """;

    private static final String REPOSITORIES = """
            scalar Long
            type Query { viewer: User  people(last: String): [User]  feed(limit: Long): [Issue]  tags: [String] }
            type User { repositories(first: Int, last: Int): Repositories  followers(first: Int = 30): Users  login: String }
            type Users { nodes: [User]  totalCount: Int }
            type Repositories { edges: [RepositoryEdge]  nodes: [Repository] }
            type RepositoryEdge { node: Repository }
            type Repository { issues(first: Int): Issues  pullRequests(first: Int): Issues }
            type Issues { nodes: [Issue] }
            type Issue { title(limit: Int): String  comments(first: Int): Users  labels(first: Int): Users }
            """;

    @Test
    void apollosPublishedBookExamplesCostWhatApolloSays() {
        String heavyAddress = BOOKS.formatted("@cost(weight: 5)");

        assertThat(measure(BOOKS.formatted(""), "{ book " + BOOK + " }").cost()).isEqualTo(4);
        assertThat(measure(heavyAddress, "{ book " + BOOK + " }").cost()).isEqualTo(8);
        assertThat(measure(heavyAddress, "{ bestsellers " + BOOK + " }").cost()).isEqualTo(40);
        assertThat(measure(heavyAddress, "{ newest(limit: 3) " + BOOK + " }").cost())
                .isEqualTo(24);
        assertThat(measure(heavyAddress, "{ newest(limit: 7) " + BOOK + " }").cost())
                .isEqualTo(56);
        assertThat(measure(heavyAddress, "mutation { ping }").cost()).isEqualTo(10);
        assertThat(measure(heavyAddress, "{ shelves { books { title } } }", "{}", Map.of("cost.list-size", "100"))
                        .cost())
                .isEqualTo(10_100);
    }

    @Test
    void weightsCountInEveryPlaceThatApolloAllows() {
        String all =
                "{ field argument(value: 3) choice input(filter: {word: 1}) scalar object { id } words box%s { items { id } } }";

        assertThat(measure(WEIGHTS, all.formatted("(first: 5)")).cost()).isEqualTo(127);
        assertThat(measure(WEIGHTS, all.formatted("")).cost()).isEqualTo(132);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { box(first: 2) { labels { id } } }       | 11
            { filters(all: [{word: 1}, {}, null]) }   | 22
            { argument(value: null) __typename }      | 0
            { field @skip(if: true) a: field a: field } | 5
            { draft }                                 | 3
            { negative { id } }                       | 1
            """)
    void costFollowsWhatCanRun(String query, long cost) {
        assertThat(measure(WEIGHTS, query).cost()).isEqualTo(cost);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { byIds(ids: [1, 2, 3]) { title } }                 | 3
            { search(input: {page: {size: 40}}) { title } }     | 42
            { search(input: {page: null}) { title } }           | 10001
            { search(input: null) { title } }                   | 10000
            { search { title } }                                | 2
            { place { zip } }                                   | 5
            { place { near { zip } } }                          | 20
            { place { near { zip } ... on Shelf { books { title } } } } | 30
            """)
    void slicesMayBeListsOrPathsAndAnInterfaceCostsItsDearestType(String query, long cost) {
        assertThat(measure(BOOKS.formatted("@cost(weight: 5)"), query).cost()).isEqualTo(cost);
    }

    @ParameterizedTest
    @CsvSource({"1, 500, 500", "700, 500, 700", "0, 0, 1"})
    void anInterfacesOwnWeightDoesNotHideAHeavierMember(int own, int member, long cost) {
        String sdl = """
                type Query { thing: Thing }
                interface Thing @cost(weight: %s) { id: ID }
                type Heavy implements Thing @cost(weight: %s) { id: ID }
                type Plain implements Thing { id: ID }
                """;

        assertThat(measure(sdl.formatted(own, member), "{ thing { id } }").cost())
                .isEqualTo(cost);
    }

    @Test
    void gitHubsPublishedExamplesHaveTheNodesThatGitHubSays() {
        String commented = "(first: 20) { nodes { comments(first: 10) { nodes { login } } } }";

        assertThat(nodes("repositories(first: 50) { edges { node { issues(first: 10) { nodes { title } } } } }"))
                .isEqualTo(550);
        assertThat(nodes(
                        "repositories(first: 50) { nodes { pullRequests%s issues%s } } followers(first: 10) { totalCount }"
                                .formatted(commented, commented)))
                .isEqualTo(22_060);
        assertThat(
                        nodes(
                                "repositories(first: 100) { nodes { issues(first: 50) { nodes { labels(first: 60) { totalCount } } } } }"))
                .isEqualTo(305_100);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            { viewer { followers(first: 7) { nodes { login } } } }                       | {}          | 9     | 7
            query($n: Int) { viewer { followers(first: $n) { nodes { login } } } }       | {'n': 7}    | 9     | 7
            query($n: Int = 7) { viewer { followers(first: $n) { nodes { login } } } }   | {}          | 9     | 7
            query($n: Int) { viewer { followers(first: $n) { nodes { login } } } }       | {}          | 32    | 30
            query($n: Int = 7) { viewer { followers(first: $n) { nodes { login } } } }   | {'n': null} | 10002 | 10000
            { viewer { followers(first: -1) { nodes { login } } } }                      | {}          | 10002 | 10000
            { viewer { followers(first: 0) { nodes { login } } } }                       | {}          | 3     | 1
            { viewer { repositories(first: 5, last: null) { nodes { __typename } } } }   | {}          | 7     | 5
            { viewer { repositories(first: 1, last: 90) { nodes { __typename } } } }     | {}          | 92    | 90
            { viewer { repositories(first: 1, last: -5) { nodes { __typename } } } }     | {}          | 10002 | 10000
            { viewer { repositories { nodes { __typename } } } }                         | {}          | 12    | 10
            { people(last: "1") { login } tags }                                         | {}          | 10    | 10
            { feed(limit: "300") { title(limit: 80) } }                                  | {}          | 300   | 300
            { feed(limit: "all") { title } }                                             | {}          | 10000 | 10000
            """)
    void pageSizesCountHoweverTheyAreGivenWithoutAnyDirective(String query, String variables, long cost, long nodes) {
        assertThat(measure(REPOSITORIES, query, variables, Map.of())).isEqualTo(new Measures(cost, nodes));
    }

    @Test
    void hugeSizesSaturate() {
        String nested = "followers(first: 2147483647) { nodes { ".repeat(5) + "login" + " } }".repeat(5);

        assertThat(measure(REPOSITORIES, "{ a: viewer { %s } b: viewer { %s } }".formatted(nested, nested)))
                .isEqualTo(new Measures(MAX, MAX));
        assertThat(measure(REPOSITORIES, "{ feed(limit: 18446744073709551617) { title } }"))
                .isEqualTo(new Measures(MAX, MAX));
    }

    @Test
    void aLimitRefusesWithTheMeasuredValueAndTheLimit() {
        MeasureSettings limits = settings(Map.of("limits.cost", "100", "limits.nodes", "500"));

        new Measures(100, 500).check(limits);
        assertThatThrownBy(() -> new Measures(101, 1).check(limits))
                .hasMessage("The operation's cost is 101, over the limit of 100 (limits.cost)");
        assertThatThrownBy(() -> new Measures(1, 550).check(limits))
                .hasMessage("The number of nodes is 550, over the limit of 500 (limits.nodes)");
    }

    private static long nodes(String ofViewer) {
        return measure(REPOSITORIES, "{ viewer { " + ofViewer + " } }").nodes();
    }

    private static Measures measure(String sdl, String query) {
        return measure(sdl, query, "{}", Map.of());
    }

    private static Measures measure(String sdl, String query, String variables, Map<String, String> settings) {
        PreparedOperation prepared = PreparedOperation.of(SchemaLoader.fromSdl(sdl), query, null, Sketch.LIMITS);
        return Measures.of(Operation.of(prepared, (ObjectNode) json(variables), Sketch.LIMITS), settings(settings));
    }

    private static MeasureSettings settings(Map<String, String> values) {
        return MeasureSettings.read(new SettingsReader(SettingsSource.of(values)));
    }
}

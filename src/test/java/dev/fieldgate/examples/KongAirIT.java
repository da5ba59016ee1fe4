package dev.fieldgate.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.fieldgate.harness.Keycloak;
import dev.fieldgate.json.Json;
import io.restassured.response.Response;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** One run of the KongAir demo: Apollo Server and its REST services behind the sidecar, with the tests' Keycloak. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class KongAirIT {
    private static final String BOOK = "mutation($input: BookingInput!) { createBooking(input: $input) { seat } }";
    private static final String SCHEDULE =
            "mutation { scheduleFlight(routeId: \"SIN-KUL\", departs: \"21:10\") { number } }";

    private static Demo demo;

    @BeforeAll
    static void start(@TempDir Path scratch) throws IOException {
        Keycloak keycloak = Keycloak.shared();
        if (keycloak.admin("GET", "", null).findValuesAsText("realm").contains("kongair")) {
            keycloak.admin("DELETE", "/kongair", null);
        }
        keycloak.importRealm(Files.readString(Path.of("keycloak-realm/kongair-realm.json")));
        demo = new Demo("kongair", keycloak.url(), scratch);
        demo.awaitReady();
    }

    @AfterAll
    static void stop() {
        demo.close();
    }

    @Test
    void thePrintedCommandsGetTheStatusTheyPromise() throws Exception {
        demo.assertPrintedCommandsKeepTheirPromises();
    }

    @Test
    void theInsomniaFolderPassesItsOwnAssertions() throws Exception {
        assertThat(demo.replayInsomnia("KongAir")).contains("ok A kiosk sends another (403)");
    }

    @Test
    void aStrangerGetsThePublicPartOfAQuery() throws Exception {
        Response reply = ask(null, "{ me { name } routes(origin: \"SIN\") { destination } }");

        assertThat(Json.read(reply.asString()).get("data"))
                .hasToString("{\"me\":null,\"routes\":[{\"destination\":\"KUL\"}]}");
        assertThat(reply.jsonPath().getString("errors[0].extensions.code")).isEqualTo("FORBIDDEN");
    }

    @Test
    void oneAliasForOwnBookingsDoesNotOpenAnother() {
        Response reply = ask(
                token("traveller"),
                "{ mine: bookings(customerId: \"C1\") { seat } theirs: bookings(customerId: \"C2\") { seat } }");

        assertThat(reply.jsonPath().getList("data.mine.seat")).contains("23A");
        assertThat(reply.jsonPath().getMap("data")).containsEntry("theirs", null);
        assertThat(reply.jsonPath().getList("errors.path")).containsExactly(List.of("theirs"));
    }

    @Test
    void theScopeOpensOnlyTheCallersOwnPaymentMethods() {
        Response reply = ask(
                token("agent", "payments:read"),
                "{ bookings(customerId: \"C2\") { customer { name paymentMethods { last4 } } } }");

        assertThat(reply.asString()).contains("Gold Traveller", "FORBIDDEN").doesNotContain("Amex", "\"0005\"");
    }

    @Test
    void aTravellerBooksOnlyForThemselvesAndARefusedBookingIsNotMade() {
        String token = token("traveller");

        assertThat(book(token, "C1", "30A").jsonPath().getString("data.createBooking.seat"))
                .isEqualTo("30A");
        assertThat(book(token, "C2", "30B").statusCode()).isEqualTo(403);
        assertThat(ask(null, "{ flights(date: \"2030-07-01\", first: 1) { seatsLeft } }")
                        .asString())
                .contains("\"seatsLeft\":179");
    }

    @Test
    void eachTierHasItsOwnBudget() {
        String query = "{ routes(first: 1) { id } }";

        assertThat(Stream.of(null, token("traveller"), token("gold-traveller"), token("agent")))
                .extracting(token -> ask(token, query).header("RateLimit-Limit"))
                .containsExactly("500", "1000", "5000", "20000");
    }

    @Test
    @Order(Integer.MAX_VALUE - 1)
    void aBasicTravellerRunsOutOfPointsWhereAGoldOneDoesNot() {
        String query = "{ flights(date: \"2030-06-01\", first: 100) { seatsLeft } }";
        String basic = token("traveller");
        String gold = token("gold-traveller");

        List<Response> replies = Stream.of(gold, gold, gold, basic, basic, basic)
                .map(token -> ask(token, query))
                .toList();

        assertThat(replies.subList(0, 3)).extracting(Response::statusCode).containsOnly(200);
        assertThat(replies.get(5).statusCode()).isEqualTo(429);
        assertThat(replies.get(5).header("Retry-After")).containsOnlyDigits();
    }

    @Test
    void aSubscriberHearsOfTheFlightsThatOnlyAnAgentMaySchedule(@TempDir Path folder) throws Exception {
        Path heard = folder.resolve("heard");
        String agent = token("agent");
        Process watcher = new ProcessBuilder(
                        "node", "examples/kongair/watch-flights.js", "ws://127.0.0.1:" + demo.port("port") + "/graphql")
                .redirectErrorStream(true)
                .redirectOutput(heard.toFile())
                .start();
        try {
            assertThat(ask(token("traveller"), SCHEDULE).statusCode()).isEqualTo(403);
            // The protocol doesn't acknowledge a subscription, so flights are scheduled until one is heard of.
            await().atMost(Duration.ofSeconds(30))
                    .pollInterval(Duration.ofMillis(300))
                    .untilAsserted(() -> {
                        assertThat(ask(agent, SCHEDULE).statusCode()).isEqualTo(200);
                        assertThat(heard).content().contains("\"departs\":\"21:10\",\"route\":{\"origin\":\"SIN\"");
                    });
        } finally {
            watcher.destroyForcibly();
        }
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void whenOnePartDiesTheDemoNamesItAndStopsTheRest() throws Exception {
        ProcessHandle upstream = demo.process()
                .children()
                .filter(part -> part.info().commandLine().orElse("").contains("server.js"))
                .findFirst()
                .orElseThrow();

        assertThat(demo.assertNothingIsLeftAfter(upstream::destroyForcibly)).isEqualTo(1);
        assertThat(demo.output()).contains("the upstream ended");
    }

    private static Response book(String token, String customer, String seat) {
        Map<String, String> input =
                Map.of("customerId", customer, "flightNumber", "KA101", "date", "2030-07-01", "seat", seat);
        return demo.request(token, BOOK, Map.of("input", input)).post();
    }

    private static Response ask(String token, String query) {
        return demo.request(token, query, Map.of()).post();
    }

    private static String token(String user) {
        return token(user, "kongair");
    }

    private static String token(String user, String scope) {
        return demo.tokenRequest("kongair")
                .formParams(Map.of(
                        "grant_type",
                        "password",
                        "client_id",
                        "kongair-app",
                        "username",
                        user,
                        "password",
                        "kongair",
                        "scope",
                        scope))
                .post()
                .then()
                .statusCode(200)
                .extract()
                .path("access_token");
    }
}

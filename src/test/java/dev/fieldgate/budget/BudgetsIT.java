package dev.fieldgate.budget;

import static dev.fieldgate.harness.Unchecked.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.fieldgate.cache.Caches;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.RedisServer;
import dev.fieldgate.harness.Relay;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.redis.RedisSettings;
import dev.fieldgate.redis.SharedStore;
import dev.fieldgate.settings.SettingsReader;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.work.Futures;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The same behaviour in process and in a real Redis. */
class BudgetsIT {
    private static final long DAY = 86_400;
    private static RedisServer redis;
    private static SharedStore store;

    @BeforeAll
    static void start() {
        redis = new RedisServer();
        store = connect(redis.url(), "10s");
    }

    @AfterAll
    static void stop() {
        store.close();
        redis.close();
    }

    static Stream<Named<Budgets>> kinds() {
        return Stream.of(
                Named.of("in process", budgets(null, false, 100)), Named.of("in Redis", budgets(store, false, 100)));
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void aRefusedOperationTakesNothingAndSaysWhenToRetry(Budgets budgets) {
        Budget budget = fresh(10, 10 * DAY);

        assertThat(charge(budgets, budget, 7).headers())
                .containsEntry("RateLimit-Limit", "10")
                .containsEntry("RateLimit-Remaining", "3")
                .containsEntry("RateLimit-Reset", String.valueOf(7 * DAY));
        Refusal refusal = refusal(budgets, budget, 5);
        assertThat(refusal.status()).isEqualTo(429);
        assertThat(Long.parseLong(refusal.headers().get("Retry-After"))).isBetween(2 * DAY - 60, 2 * DAY);
        assertThat(charge(budgets, budget, 0).headers()).containsEntry("RateLimit-Remaining", "2");
        assertThat(refusal(budgets, budget, 11).message()).contains("more than the whole budget of 10");
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void pointsComeBackWithTime(Budgets budgets) {
        Budget budget = fresh(1000, 1);
        charge(budgets, budget, 1000);

        await().pollInterval(Duration.ofMillis(20))
                .ignoreExceptions()
                .until(() -> charge(budgets, budget, 200) != null);
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void aRefundCountsOnce(Budgets budgets) {
        Budget budget = fresh(10, DAY);
        charge(budgets, budget, 4);
        Charge second = charge(budgets, budget, 4);

        second.refund();
        second.refund();

        assertThat(charge(budgets, budget, 1).headers()).containsEntry("RateLimit-Remaining", "5");
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void issuersShareNoBucket(Budgets budgets) {
        Budget budget = fresh(1_000_000_000, 366 * DAY);
        Identity other = new Identity(
                true, "https://other.test", "s", "c", null, List.of(), List.of(), Json.object(), null, null);
        charge(budgets, budget, 999_000_000);

        assertThat(Futures.await(budgets.charge(budget, other, 1)).headers())
                .containsEntry("RateLimit-Remaining", "999999999");
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void concurrentCallersSpendExactlyTheBudget(Budgets budgets) {
        Budget budget = fresh(300, 300 * DAY);

        long allowed = IntStream.range(0, 400)
                .parallel()
                .mapToObj(at ->
                        budgets.charge(budget, Identity.ANONYMOUS, 3).map(true).otherwise(false))
                .toList()
                .stream()
                .filter(Futures::await)
                .count();

        assertThat(allowed).isEqualTo(100);
    }

    @Test
    void aFloodOfKeysDoesNotRefillASpentBucket() {
        Budgets budgets = budgets(null, false, 3);
        Budget spent = fresh(1, DAY);
        charge(budgets, spent, 1);
        charge(budgets, fresh(1, DAY), 1);
        charge(budgets, fresh(1000, 1), 900);

        assertThat(refusal(budgets, fresh(1, DAY), 1).code()).isEqualTo(ErrorCode.BUDGET_UNAVAILABLE);
        await().ignoreExceptions().until(() -> charge(budgets, fresh(1, DAY), 1) != null);
        assertThat(refusal(budgets, spent, 1).code()).isEqualTo(ErrorCode.RATE_LIMITED);
    }

    @Test
    void aFrozenRedisRefusesUnlessBudgetsMayPassAndServiceResumes() {
        try (Relay relay = new Relay(redis.url());
                SharedStore flaky = connect(RedisServer.urlAt(relay.port()), "300ms")) {
            Budgets strict = budgets(flaky, false, 1);
            Budget budget = fresh(1000, DAY);
            await().ignoreExceptions().until(() -> charge(strict, budget, 1) != null);

            relay.freeze();
            assertThat(refusal(strict, budget, 1).code()).isEqualTo(ErrorCode.BUDGET_UNAVAILABLE);
            assertThat(charge(budgets(flaky, true, 1), budget, 1).headers()).isEmpty();

            relay.open();
            await().ignoreExceptions().until(() -> charge(strict, budget, 1) != null);
        }
    }

    @Test
    void aConnectionThatFallsSilentIsReplaced() {
        try (SharedStore impatient = connect(redis.url(), "200ms")) {
            await().ignoreExceptions().until(() -> Futures.await(impatient.run("return {1}", List.of())) != null);
            String stall =
                    "local from = redis.call('TIME') repeat local now = redis.call('TIME') until (now[1] - from[1]) * 1e6 + now[2] - from[2] > 2e6 return {'late'}";

            assertThatThrownBy(() -> Futures.await(impatient.run(stall, List.of())))
                    .hasMessageContaining("no answer in 200 ms");

            await().ignoreExceptions()
                    .until(() -> Futures.await(impatient.run("return {'next'}", List.of()))
                            .equals(List.of("next")));
        }
    }

    @Test
    void aWrongPasswordRefuses() {
        try (SharedStore stranger = connect(redis.url().replace(RedisServer.PASSWORD, "wrong"), "10s")) {
            assertThat(refusal(budgets(stranger, false, 1), fresh(5, 1), 1).code())
                    .isEqualTo(ErrorCode.BUDGET_UNAVAILABLE);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            7                                                   | budget must be an object
            {'points': 1, 'seconds': 1}                         | budget.key
            {'key': 'k', 'points': '1', 'seconds': 1}           | budget.points
            {'key': 'k', 'points': 1.5, 'seconds': 1}           | budget.points
            {'key': 'k', 'points': 1e30, 'seconds': 1}          | budget.points
            {'key': 'k', 'points': 1, 'seconds': 0}             | budget.seconds
            {'key': 'k', 'points': 1, 'seconds': 1, 'burst': 2} | burst
            """)
    void aMalformedBudgetIsNamed(String budget, String named) {
        assertThatThrownBy(() -> Budget.fromJson(json(budget)))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(named);
    }

    private static SharedStore connect(String url, String timeout) {
        SettingsReader settings =
                new SettingsReader(SettingsSource.of(Map.of("redis.url", url, "redis.timeout", timeout)));
        return SharedStore.connect(RecordingUpstream.VERTX, RedisSettings.read(settings));
    }

    private static Budgets budgets(SharedStore shared, boolean failOpen, int maxBuckets) {
        return Budgets.create(new BudgetSettings(failOpen, maxBuckets), shared, new Caches(new SimpleMeterRegistry()));
    }

    private static Budget fresh(long points, long seconds) {
        return new Budget(UUID.randomUUID().toString(), points, seconds);
    }

    private static Charge charge(Budgets budgets, Budget budget, long cost) {
        return Futures.await(budgets.charge(budget, Identity.ANONYMOUS, cost));
    }

    private static Refusal refusal(Budgets budgets, Budget budget, long cost) {
        return Futures.await(budgets.charge(budget, Identity.ANONYMOUS, cost)
                .<Refusal>mapEmpty()
                .otherwise(Refusal::from));
    }
}

package dev.fieldgate.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.harness.Unchecked;
import dev.fieldgate.json.Json;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A policy in Rego v0, written for Kong's {@code opa} plugin, behind the proxy. */
class KongPolicyIT {
    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = new SidecarSetup()
                .upstream(upstream.url())
                .policy(Unchecked.resource("kong/policy-v0.rego.txt"))
                .set("policy.rego-v0", true)
                .set("policy.rule", "graphql/allow")
                .set("policy.strict", false)
                .start();
    }

    @AfterAll
    static void stop() {
        upstream.close();
        sidecar.close();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "customer_id | { hello }                                   | 0  | 200",
                "customer_id | { hello payroll }                           | 0  | 403",
                "customer_id | { book { id } }                             | 0  | 403",
                "customer_id | { convert(amount: 10) }                     | 0  | 403",
                "kong_id     | { convert(amount: 10) }                     | 0  | 200",
                "kong_id     | { convert(amount: 1) }                      | 0  | 403",
                "kong_id     | query($n: Float!) { convert(amount: $n) }   | 10 | 200",
                "kong_id     | query($n: Float!) { convert(amount: $n) }   | 1  | 403"
            })
    void itDecidesFromTheParsedBodyAndTheAuthorizationHeader(String client, String query, int amount, int status) {
        upstream.reset();

        Reply reply = sidecar.query(Tokens.of(client), query, Json.object().put("n", amount));

        assertThat(reply.status()).as(reply.body()).isEqualTo(status);
        assertThat(upstream.received()).hasSize(status == 200 ? 1 : 0);
    }
}

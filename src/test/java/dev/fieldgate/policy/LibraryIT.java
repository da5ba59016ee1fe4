package dev.fieldgate.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fieldgate.harness.RecordingUpstream;
import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import dev.fieldgate.harness.SidecarSetup;
import dev.fieldgate.harness.Tokens;
import dev.fieldgate.safelist.SafelistAdmin;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The Rego library behind the running sidecar, which sends OPA only what the rules read. */
class LibraryIT {
    private static final String SCHEMA = """
            extend schema @link(url: "https://specs.apollo.dev/federation/v2.6", import: [{name: "@authenticated", as: "@auth"}, "@requiresScopes", "@policy"])
            scalar Secret @requiresScopes(scopes: "secrets")
            interface Account @auth { id: ID  iban: String @requiresScopes(scopes: [["read", "pii"], ["admin"]]) }
            type Savings implements Account { id: ID  iban: String }
            type Ledger @policy(policies: [["auditor"]]) { total: Int }
            type Order { id: ID }
            type Query { motd: String  account: Account  secret: Secret  ledger: Ledger  orders(customerId: ID): [Order] }
            """;
    private static final String DIRECTIVES = """
            package authz
            import data.fieldgate
            decision := fieldgate.directive_decide(input.identity.roles)
            """;
    private static final String HELPERS = """
            package authz

            import data.fieldgate

            decision := fieldgate.decide(permit, forbid)

            permit contains field if some field in fieldgate.by_role(data.roles)

            permit contains field if some field in fieldgate.under("Query.orders")

            permit contains field if some field in fieldgate.introspection_for("developer")

            forbid contains entry if some entry in fieldgate.unless_argument_is_claim("Query.orders", "customerId", "customer")
            """;
    private static RecordingUpstream upstream;
    private static RunningSidecar sidecar;
    private static String policy = DIRECTIVES;

    @BeforeAll
    static void start() {
        upstream = new RecordingUpstream();
        sidecar = new SidecarSetup()
                .upstream(upstream.url())
                .set("anonymous", true)
                .schema(SCHEMA)
                .policy(DIRECTIVES)
                .file(
                        "policy/data.json",
                        "{\"roles\": {\"*\": [\"Query.motd\"], \"teller\": [\"Query.account\", \"Savings.*\"]}}")
                .start();
    }

    @AfterAll
    static void stop() {
        sidecar.close();
        upstream.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { motd }              |          |         |
            { account { id } }    |          |         | Query.account (needs a signed-in caller)
            { account { id } }    | read     | user    |
            { account { iban } }  | read     | user    | Savings.iban (needs scope read and pii, or admin)
            { account { iban } }  | read pii | user    |
            { account { iban } }  | admin    | user    |
            { secret }            | admin    | user    | Query.secret (needs scope secrets)
            { secret }            | secrets  | user    |
            { ledger { total } }  | admin    | user    | (needs policy auditor)
            { ledger { total } }  | read     | auditor |
            """)
    void threeLinesProtectAnAnnotatedSchema(String query, String scopes, String role, String refusal) {
        use(DIRECTIVES);
        String token = role == null
                ? null
                : Tokens.withClaims(Map.of("scope", scopes, "realm_access", Map.of("roles", List.of(role))));

        assertVerdict(sidecar.query(token, query), refusal);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            { motd }                                | user      |
            { account { id iban } }                 | teller    |
            { account { id } }                      | user      | Query.account (no rule permits it)
            { orders(customerId: 7) { id } }        | user      |
            { orders { id } }                       | user      | customerId must be your own customer
            { a: orders(customerId: 7) { id } b: orders(customerId: 8) { id } } | user | customerId must be your own customer
            { __type(name: "Order") { name } }      | developer |
            { __type(name: "Order") { name } }      | teller    | Query.__type
            """)
    void theHelpersCoverTheUsualRules(String query, String role, String refusal) {
        use(HELPERS);
        String token = Tokens.withClaims(Map.of("customer", 7, "realm_access", Map.of("roles", List.of(role))));

        assertVerdict(sidecar.query(token, query), refusal);
    }

    @Test
    void directiveRulesOnAnIntrospectedSchemaStopTheStart() {
        try (RunningSidecar blind = new SidecarSetup()
                .upstream(upstream.url())
                .set("schema.path", null)
                .policy(DIRECTIVES)
                .launch()) {
            assertThat(blind.awaitExit()).isNotZero();
            assertThat(blind.log()).contains("directive");
        }
    }

    @Test
    void theAdminApiIsOffWithoutAToken() {
        assertThat(SafelistAdmin.send(sidecar, "GET", "", "", "").status()).isEqualTo(404);
        assertThat(SafelistAdmin.add(sidecar, "{'body': '{ motd }'}").status()).isEqualTo(404);
    }

    private static void use(String rego) {
        if (!policy.equals(rego)) {
            policy = rego;
            sidecar.reloadPolicy(rego);
        }
    }

    private static void assertVerdict(Reply reply, String refusal) {
        assertThat(reply.status()).as(reply.body()).isEqualTo(refusal == null ? 200 : 403);
        assertThat(reply.body()).contains(refusal == null ? RecordingUpstream.REPLY : refusal);
    }
}

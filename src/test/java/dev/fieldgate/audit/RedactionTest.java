package dev.fieldgate.audit;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RedactionTest {
    private final Redaction redaction = new Redaction(Set.of("x-tenant-pin"));

    @ParameterizedTest
    @CsvSource(textBlock = """
            authorization,         Bearer abc,                   [redacted]
            x-api-key,             abc,                          [redacted]
            x_tenant_pin,          1234,                         [redacted]
            referer,               https://app.test/?code=abc,   [redacted]
            x-forwarded-uri,       /graphql?access_token=abc,    [redacted]
            x-envoy-original-path, /graphql?access_token=abc,    [redacted]
            x-original-uri,        /graphql?access_token=abc,    [redacted]
            referer,               https://app.test/page,        https://app.test/page
            x-question,            why?,                         why?
            """)
    void aHeaderIsBlankedWhereItMayHoldACredential(String name, String sent, String recorded) {
        ObjectNode input = Json.object();
        input.withObject("/request/http/headers").put(name, sent);

        assertThat(redaction.apply(input).at("/request/http/headers/" + name).asText())
                .isEqualTo(recorded);
    }

    @Test
    void aTokenInTheExtensionsOfAGetIsBlankedInTheUrlToo() {
        ObjectNode input = Json.object();
        input.withObject("/request/http/querystring").put("extensions", "{\"auth\":{\"token\":\"abc\"}}");
        input.withObject("/request/http/parsed_body/extensions/auth")
                .put("token", "abc")
                .put("realm", "shop");

        assertThat(redaction.apply(input).toString()).doesNotContain("abc").contains("shop");
    }
}

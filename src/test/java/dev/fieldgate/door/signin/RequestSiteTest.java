package dev.fieldgate.door.signin;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpMethod;
import java.util.Arrays;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestSiteTest {
    @ParameterizedTest(name = "{0}: {1} {2}")
    @CsvSource(delimiter = '|', textBlock = """
            true  | POST | origin: https://api.test
            true  | POST | origin: https://app.test & sec-fetch-site: same-site
            true  | GET  | sec-fetch-site: same-origin
            true  | GET  | referer: https://api.test/graphql
            true  | POST | content-type: application/json; charset=utf-8
            false | POST | origin: https://evil.test & content-type: application/json
            false | POST | origin: null & referer: https://api.test/
            false | POST | origin: https://api.test & origin: https://evil.test
            false | POST | origin: https://api.test:8443
            false | GET  | sec-fetch-site: same-site
            false | GET  | sec-fetch-site: none
            false | GET  | sec-fetch-site: cross-site & referer: https://api.test/
            false | GET  | referer: https://api.test.evil.test/
            false | GET  | content-type: application/json
            false | POST | content-type: text/plain; application/json
            """)
    void onlyATrustedSitesOwnPageMayUseTheCookie(boolean trusted, String method, String lines) {
        MultiMap headers = MultiMap.caseInsensitiveMultiMap();
        Arrays.stream(lines.split(" & ", -1))
                .map(line -> line.split(": ", 2))
                .forEach(pair -> headers.add(pair[0], pair[1]));
        assertThat(RequestSite.isTrusted(
                        HttpMethod.valueOf(method), headers, Set.of("https://api.test", "https://app.test")))
                .isEqualTo(trusted);
    }
}

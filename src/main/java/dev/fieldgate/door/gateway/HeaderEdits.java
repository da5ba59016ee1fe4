package dev.fieldgate.door.gateway;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Text;
import dev.fieldgate.gate.Call;
import dev.fieldgate.gate.Verdict;
import dev.fieldgate.net.HeaderNames;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Makes the headers that a gateway sends upstream the ones that the proxy would send.
 *
 * @param policyHeaders what a decision may set, and a caller therefore never
 */
public record HeaderEdits(Set<String> policyHeaders, String tokenHeader, boolean stripToken) {
    private static final String AUTHORIZATION = "authorization";

    /** @param sent the lower-case names of the caller's headers, from before the gate cleaned them */
    Answer.Pass of(Call call, Set<String> sent, List<Verdict.Allowed> allowed) {
        Set<String> reserved = new TreeSet<>(policyHeaders);
        reserved.add(Call.ID_HEADER);
        Map<String, String> set = new TreeMap<>(Map.of(Call.ID_HEADER, call.id()));
        if (stripToken) {
            reserved.add(AUTHORIZATION);
            reserved.add(tokenHeader.toLowerCase(Locale.ROOT));
        } else {
            keepCredentials(call.http().headers(), reserved, set);
        }
        set.putAll(allowed.get(0).upstreamHeaders());

        // A gateway may show us only some headers, so the reserved names are removed whether we saw them or not.
        Set<String> folded = reserved.stream().map(HeaderNames::fold).collect(Collectors.toSet());
        Set<String> remove = new TreeSet<>(reserved);
        sent.stream().filter(name -> folded.contains(HeaderNames.fold(name))).forEach(remove::add);
        remove.removeAll(set.keySet());

        Map<String, String> responseHeaders = new TreeMap<>(Map.of(Call.ID_HEADER, call.id()));
        allowed.forEach(verdict -> responseHeaders.putAll(verdict.responseHeaders()));
        return new Answer.Pass(set, remove, responseHeaders);
    }

    /**
     * A gateway drops what {@code Connection} names, perhaps after it has set our headers. Our Kong plugin has a
     * connection of its own to us, and gives the caller's header another name.
     */
    void checkNoneIsHopByHop(MultiMap headers) {
        MultiMap ours = HttpHeaders.headers()
                .add(AUTHORIZATION, "")
                .add(tokenHeader, "")
                .add(Call.ID_HEADER, "");
        policyHeaders.forEach(name -> ours.add(name, ""));
        boolean namesOurs = Stream.of("connection", "x-forwarded-connection")
                .flatMap(name -> headers.getAll(name).stream())
                .flatMap(listed -> Arrays.stream(listed.split(",", -1)))
                .anyMatch(name -> ours.contains(name.strip()));
        if (namesOurs) {
            throw ErrorCode.BAD_REQUEST.refuse("Connection can't name a header that Fieldgate sets");
        }
    }

    /** For the gateways that can't be told to remove a header, such as {@code x_user} where the policy sets {@code x-user}. */
    void checkHasNoTwins(Set<String> sent) {
        for (String name : sent) {
            String folded = HeaderNames.fold(name);
            if (!policyHeaders.contains(name)
                    && policyHeaders.stream().map(HeaderNames::fold).anyMatch(folded::equals)) {
                throw ErrorCode.BAD_REQUEST.refuse(
                        "The header " + Text.quote(name) + " would pass for one that the policy sets");
            }
        }
    }

    /**
     * By now a Basic secret has become its bearer token. An unchanged one is set too, because Traefik and APISIX drop
     * each header that they are told to copy from our answer and do not find there.
     */
    private void keepCredentials(MultiMap headers, Set<String> reserved, Map<String, String> set) {
        for (String name : List.of(AUTHORIZATION, tokenHeader.toLowerCase(Locale.ROOT))) {
            if (headers.getAll(name).size() == 1 && !reserved.contains(name)) {
                set.put(name, headers.get(name));
            }
        }
    }
}

package dev.fieldgate.safelist;

import dev.fieldgate.harness.Reply;
import dev.fieldgate.harness.RunningSidecar;
import java.net.URI;
import java.net.http.HttpRequest;

/** A client of the admin API. */
public final class SafelistAdmin {
    public static final String TOKEN = "the-admin-token";

    private SafelistAdmin() {}

    /**
     * Posts an entry with the right token.
     *
     * @param entry JSON in which single quotes stand for double ones
     */
    public static Reply add(RunningSidecar sidecar, String entry) {
        return send(sidecar, "POST", "", entry.replace('\'', '"'), TOKEN);
    }

    public static Reply remove(RunningSidecar sidecar, String id) {
        return send(sidecar, "DELETE", "/" + id, "", TOKEN);
    }

    /** Its content type is the one that {@code curl -d} sends. */
    public static Reply send(RunningSidecar sidecar, String method, String path, String body, String token) {
        return Reply.to(HttpRequest.newBuilder(URI.create(sidecar.adminUrl() + "/admin/safelist" + path))
                .header("authorization", "Bearer " + token)
                .header("content-type", "application/x-www-form-urlencoded")
                .method(method, HttpRequest.BodyPublishers.ofString(body)));
    }
}

package dev.fieldgate.gate;

import static java.util.Objects.requireNonNull;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Text;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.persisted.PersistedQueries;
import dev.fieldgate.safelist.Safelist;
import io.vertx.core.Future;
import org.jspecify.annotations.Nullable;

/** Finds the text of a request that names its document by id or hash. An id that we can't resolve never passes. */
final class Documents {
    private final Safelist safelist;
    private final PersistedQueries persisted;

    /** @param newHash set where the client asks us to remember the text */
    record Found(String text, @Nullable String newHash) {}

    Documents(Safelist safelist, PersistedQueries persisted) {
        this.safelist = safelist;
        this.persisted = persisted;
    }

    Future<Found> find(Door door, GraphqlRequest request, Identity identity) {
        if (!door.rewrites()) {
            checkStandsAlone(request);
        }
        String text = request.query();
        String id = request.documentId();
        if (id != null) {
            text = agreeing(text, safelist.document(id, identity));
        }
        String hash = request.persistedHash();
        if (hash == null) {
            return Future.succeededFuture(new Found(requireNonNull(text), null));
        }
        // A manifest's id need not be a hash, but a gateway passes it on to an upstream that takes it for one.
        String listed = door.rewrites() ? safelist.document(hash, identity) : null;
        if (listed != null && (text == null || text.equals(listed))) {
            return Future.succeededFuture(new Found(listed, null));
        }
        if (text == null) {
            return persisted.find(hash).map(stored -> new Found(stored, null));
        }
        PersistedQueries.verify(hash, text);
        return Future.succeededFuture(new Found(text, door.rewrites() ? hash : null));
    }

    /** Call it once the text has validated, so that the store holds only operations. */
    Future<Void> remember(Found found) {
        String hash = found.newHash();
        return hash == null ? Future.succeededFuture() : persisted.register(hash, found.text());
    }

    private static String agreeing(@Nullable String sent, @Nullable String listed) {
        if (listed == null) {
            throw PersistedQueries.notFound();
        }
        if (sent != null && !sent.equals(listed)) {
            throw ErrorCode.BAD_REQUEST.refuse(
                    "The document id names another document than query holds: send only one");
        }
        return listed;
    }

    private static void checkStandsAlone(GraphqlRequest request) {
        if (request.documentId() != null) {
            throw ErrorCode.BAD_REQUEST.refuse("Behind a gateway, send the document itself and no document id");
        }
        if (request.query() == null) {
            // Only this refusal makes a client send the text after its hash.
            throw PersistedQueries.notFound();
        }
        if (!request.otherKeys().isEmpty()) {
            throw ErrorCode.BAD_REQUEST.refuse("Behind a gateway, a request can't have the key or URL parameter "
                    + Text.quote(request.otherKeys().get(0)));
        }
    }
}

package dev.fieldgate.door.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.json.Json;
import dev.fieldgate.safelist.Safelist;
import dev.fieldgate.safelist.SafelistEditor;
import dev.fieldgate.safelist.SafelistSettings;
import jakarta.inject.Singleton;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The safelist's admin API. Its methods run on worker threads, and read no body before the token is checked. */
@Singleton
@Path("/admin/safelist")
public class SafelistResource {
    private static final int MAX_BODY = 2 << 20;
    private static final String BEARER = "Bearer ";

    private final SafelistEditor editor;
    private final @Nullable String token;

    public SafelistResource(Safelist safelist, SafelistSettings settings) {
        this.editor = safelist.editor();
        this.token = settings.adminToken();
    }

    @GET
    public Response list(@HeaderParam("Authorization") @Nullable String authorization) {
        return answer(
                authorization,
                () -> json(200, Json.object().set("operations", Json.array().addAll(editor.list())))
                        .build());
    }

    @POST
    public Response add(@HeaderParam("Authorization") @Nullable String authorization, InputStream body) {
        return answer(authorization, () -> {
            SafelistEditor.Added added = editor.add(read(body));
            return json(added.created() ? 201 : 200, added.entry()).build();
        });
    }

    @DELETE
    @Path("/{id: .+}")
    public Response remove(
            @HeaderParam("Authorization") @Nullable String authorization,
            @PathParam("id") String id,
            @QueryParam("clientName") @Nullable String client,
            @QueryParam("issuer") @Nullable String issuer) {
        return answer(authorization, () -> {
            editor.remove(id, client, issuer);
            return Response.noContent().build();
        });
    }

    private Response answer(@Nullable String authorization, Supplier<Response> action) {
        try {
            authenticate(authorization);
            return action.get();
        } catch (RefusedException e) {
            return refused(e.refusal());
        } catch (SetupException e) {
            return refused(Refusal.of(ErrorCode.POLICY_UNAVAILABLE, "The safelist's store failed: " + e.getMessage()));
        }
    }

    private void authenticate(@Nullable String authorization) {
        if (token == null) {
            throw ErrorCode.NOT_FOUND.refuse("The admin API is off: set admin.token");
        }
        String given = authorization != null && authorization.regionMatches(true, 0, BEARER, 0, BEARER.length())
                ? authorization.substring(BEARER.length()).strip()
                : "";
        if (given.isEmpty() || !MessageDigest.isEqual(given.getBytes(UTF_8), token.getBytes(UTF_8))) {
            throw Refusal.of(ErrorCode.UNAUTHENTICATED, "Send admin.token as a bearer token")
                    .withHeader("WWW-Authenticate", "Bearer")
                    .exception();
        }
    }

    private static JsonNode read(InputStream body) {
        try {
            byte[] bytes = body.readNBytes(MAX_BODY + 1);
            if (bytes.length > MAX_BODY) {
                throw ErrorCode.PAYLOAD_TOO_LARGE.refuse("The body is larger than " + MAX_BODY + " bytes");
            }
            return Json.read(bytes);
        } catch (IOException e) {
            throw ErrorCode.BAD_REQUEST.refuse("The body is not valid JSON: " + Json.describe(e));
        }
    }

    private static Response refused(Refusal refusal) {
        Response.ResponseBuilder response = json(refusal.status(), refusal.toJson());
        refusal.headers().forEach(response::header);
        return response.build();
    }

    private static Response.ResponseBuilder json(int status, JsonNode body) {
        return Response.status(status).type(MediaType.APPLICATION_JSON_TYPE).entity(Json.bytes(body));
    }
}

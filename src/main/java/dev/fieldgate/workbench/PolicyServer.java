package dev.fieldgate.workbench;

import dev.fieldgate.error.SetupException;
import dev.fieldgate.policy.Decision;
import dev.fieldgate.policy.OpaClient;
import dev.fieldgate.policy.OpaProcess;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.PolicyReach;
import dev.fieldgate.trace.Trace;
import dev.fieldgate.work.Futures;
import io.vertx.core.Future;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletionException;

/** The policy in an OPA server, as the sidecar runs it, for the commands that need its compiled rules. */
public final class PolicyServer implements AutoCloseable {
    private static final Duration LIST_TIMEOUT = Duration.ofSeconds(60);

    private final LocalVertx vertx = new LocalVertx();
    private final OpaProcess opa;
    private final byte[] rules;
    private final PolicyReach reach;

    /** @throws SetupException if the policy does not load, or does not define the decision */
    public PolicyServer(Workspace workspace, PolicyFiles files) {
        try {
            opa = OpaProcess.start(vertx.get(), workspace.opa(), files, workspace.policy());
        } catch (SetupException e) {
            vertx.close();
            throw e;
        }
        try {
            rules = Futures.await(opa.client().get("/v1/policies", LIST_TIMEOUT))
                    .body()
                    .getBytes();
            reach = PolicyReach.of(rules, workspace.policy().rule());
        } catch (IOException | CompletionException e) {
            close();
            throw new SetupException("OPA did not list the policy's rules: " + e.getMessage(), e);
        }
        if (!reach.isDefined()) {
            close();
            throw new SetupException("No rule defines " + workspace.policy().ruleName() + " (policy.rule)");
        }
    }

    /** @param question the body of a request to OPA */
    public Future<Decision> ask(byte[] question) {
        return opa.client().ask(question, Trace.NONE).map(OpaClient.Reply::decision);
    }

    /** OPA's answer to {@code GET /v1/policies}. */
    public byte[] rules() {
        return rules;
    }

    public PolicyReach reach() {
        return reach;
    }

    @Override
    public void close() {
        opa.close();
        vertx.close();
    }
}

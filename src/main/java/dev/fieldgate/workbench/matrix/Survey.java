package dev.fieldgate.workbench.matrix;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.error.SetupException;
import dev.fieldgate.identity.Identity;
import dev.fieldgate.json.Json;
import dev.fieldgate.net.HttpFacts;
import dev.fieldgate.operation.GraphqlRequest;
import dev.fieldgate.policy.PolicyFiles;
import dev.fieldgate.policy.tool.StagedPolicy;
import dev.fieldgate.work.Threads;
import dev.fieldgate.workbench.PolicyServer;
import dev.fieldgate.workbench.Workspace;
import dev.fieldgate.workbench.explain.Explainer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.DoubleConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Works out one policy's matrix. */
public final class Survey {
    private static final int SITES_AT_ONCE = 500;
    private static final int MAX_PROCESSES = 8;

    private record Job(String persona, List<Sites.Site> sites) {}

    private final Workspace workspace;
    private final StagedPolicy policy;
    private final Map<String, ObjectNode> personas;
    private final Set<String> warnings = new ConcurrentSkipListSet<>();

    private Survey(Workspace workspace, StagedPolicy policy, Map<String, ObjectNode> personas) {
        this.workspace = workspace;
        this.policy = policy;
        this.personas = personas;
    }

    /**
     * @param progress told the share of the work that is done, from 0 to 1
     * @throws SetupException if the policy does not load
     */
    public static Matrix of(
            Workspace workspace, PolicyFiles files, Map<String, ObjectNode> personas, DoubleConsumer progress) {
        try (StagedPolicy policy = workspace.stage(files)) {
            return new Survey(workspace, policy, personas).run(progress);
        } catch (IOException e) {
            throw new SetupException("The policy's rules can't be read: " + e.getMessage(), e);
        }
    }

    private Matrix run(DoubleConsumer progress) throws IOException {
        Prover prover = prover();
        String text = String.join("\n", policy.files().texts().values());
        List<Sites.Site> sites = new Sites(workspace.schema())
                .list(text.contains("input.operation"), text.contains(".root") || text.contains("under("));
        Map<String, Map<String, Access>> rows = new LinkedHashMap<>();
        sites.forEach(site -> rows.putIfAbsent(site.coordinate(), new HashMap<>()));
        List<Job> jobs = jobs(sites);
        ExecutorService pool = Executors.newFixedThreadPool(
                Math.min(MAX_PROCESSES, Runtime.getRuntime().availableProcessors()), Threads.named("matrix"));
        try {
            List<CompletableFuture<List<Access>>> results = jobs.stream()
                    .map(job -> CompletableFuture.supplyAsync(() -> prove(prover, job), pool))
                    .toList();
            Set<String> failing = failingPersonas();
            for (int index = 0; index < jobs.size(); index++) {
                Job job = jobs.get(index);
                Iterator<Access> proved = results.get(index).join().iterator();
                for (Sites.Site site : job.sites()) {
                    Access access =
                            failing.contains(job.persona()) ? proved.next().merge(Access.DENIED) : proved.next();
                    requireNonNull(rows.get(site.coordinate())).merge(job.persona(), access, Access::merge);
                }
                progress.accept((index + 1.0) / jobs.size());
            }
        } finally {
            pool.shutdownNow();
        }
        return Matrix.of(List.copyOf(personas.keySet()), rows, List.copyOf(warnings));
    }

    private @Nullable Prover prover() throws IOException {
        try (PolicyServer server = new PolicyServer(workspace, policy.files())) {
            if (server.reach().usesDirectiveRules() && workspace.schema().directives() == null) {
                throw new SetupException(
                        "The policy uses the library's directive rules, but an introspected schema shows no directives: give the SDL");
            }
            return new Prover(
                    policy,
                    new Rules(Json.read(server.rules()), workspace.policy().strict()),
                    workspace.schema().directives() != null);
        } catch (NotUnderstood e) {
            warnings.add("Nothing could be proved of this policy: " + e.getMessage());
            return null;
        }
    }

    private List<Job> jobs(List<Sites.Site> sites) {
        List<Job> jobs = new ArrayList<>();
        for (List<Sites.Site> alike : sites.stream()
                .collect(Collectors.groupingBy(Sites.Site::operation))
                .values()) {
            for (int start = 0; start < alike.size(); start += SITES_AT_ONCE) {
                List<Sites.Site> some = alike.subList(start, Math.min(alike.size(), start + SITES_AT_ONCE));
                personas.keySet().forEach(persona -> jobs.add(new Job(persona, some)));
            }
        }
        return jobs;
    }

    private List<Access> prove(@Nullable Prover prover, Job job) {
        Identity caller = workspace.callers().identity(requireNonNull(personas.get(job.persona())));
        if (!caller.authenticated() && !workspace.callers().admitsAnonymous()) {
            return Collections.nCopies(job.sites().size(), Access.DENIED);
        }
        try {
            if (prover != null) {
                return prover.prove(caller, job.sites());
            }
        } catch (NotUnderstood e) {
            warnings.add("Some cells of " + job.persona() + " could not be proved: " + e.getMessage());
        }
        return Collections.nCopies(job.sites().size(), Access.DEPENDS);
    }

    /** The proof is about decisions, so it would not show a policy that fails, or is malformed, whatever one asks. */
    private Set<String> failingPersonas() {
        Set<String> failing = new HashSet<>();
        try (Explainer explainer = new Explainer(workspace)) {
            personas.forEach((persona, claims) -> explainer
                    .explain(
                            policy, List.of(), GraphqlRequest.of("{__typename}", null, null), claims, HttpFacts.local())
                    .failure()
                    .ifPresent(fault -> {
                        warnings.add("Nothing is shown as allowed for " + persona
                                + ", since the policy fails for {__typename}: " + fault);
                        failing.add(persona);
                    }));
        }
        return failing;
    }
}

package dev.fieldgate.examples;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fieldgate.app.Settings;
import dev.fieldgate.settings.SettingsSource;
import dev.fieldgate.settings.Versions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DeploymentTest {
    private static final List<String> DEPLOYMENTS =
            List.of("deploy/policy-from-configmap.yaml", "deploy/policy-from-bundle.yaml");

    @Test
    void theSidecarAcceptsTheSettingsInTheComposeFile() throws IOException {
        JsonNode sidecar = compose().get("fieldgate");
        Map<String, String> environment = new HashMap<>();
        sidecar.get("environment").forEachEntry((name, value) -> environment.put(name, value.asText()));
        for (JsonNode volume : sidecar.get("volumes")) {
            String[] hostAndContainer = volume.asText().split(":", -1);
            environment.replaceAll((name, value) -> value.replace(hostAndContainer[1], hostAndContainer[0]));
        }

        assertThat(load(environment).policy().dir()).isEqualTo(Path.of("./policies"));
    }

    @Test
    void composePublishesOnLoopbackAndNeverAGatewayDoor() throws IOException {
        assertThat(compose().findValues("ports").stream()
                        .flatMap(JsonNode::valueStream)
                        .map(JsonNode::asText))
                .containsExactlyInAnyOrder("127.0.0.1:8180:8180", "127.0.0.1:8080:8080", "127.0.0.1:8000:8000");
    }

    @Test
    void everythingThatComposeMountsExists() throws IOException {
        assertThat(compose().findValues("volumes").stream().flatMap(JsonNode::valueStream))
                .isNotEmpty()
                .allSatisfy(volume ->
                        assertThat(Path.of(volume.asText().split(":", -1)[0])).exists());
    }

    @Test
    void theSidecarAcceptsTheSettingsInEachManifestAndListensWhereItIsProbed() throws IOException {
        Map<String, String> configMaps =
                Map.of("fieldgate-schema", "examples/frankfurter", "fieldgate-policy", "policies");
        for (String file : DEPLOYMENTS) {
            JsonNode pod = Manifests.pod(file);
            JsonNode sidecar = Manifests.withValue(pod.get("containers"), "name", "fieldgate");
            Map<String, String> environment = new HashMap<>(
                    Map.of("FIELDGATE_PORT", "tcp://10.0.0.1:80", "FIELDGATE_SERVICE_PORT_GRAPHQL", "80"));
            sidecar.get("env")
                    .forEach(entry -> environment.put(
                            entry.get("name").asText(),
                            entry.path("value").asText().replace("$(REDIS_PASSWORD)", "0a1b")));
            for (JsonNode mount : sidecar.get("volumeMounts")) {
                JsonNode volume = Manifests.withValue(
                        pod.get("volumes"), "name", mount.get("name").asText());
                String folder =
                        configMaps.getOrDefault(volume.at("/configMap/name").asText(), "target");
                environment.replaceAll(
                        (name, value) -> value.replace(mount.get("mountPath").asText(), folder));
            }

            Settings settings = load(environment);

            assertThat(settings.admin().host()).isEqualTo("0.0.0.0");
            assertThat(sidecar.get("ports").findValues("containerPort"))
                    .extracting(JsonNode::asInt)
                    .containsExactly(settings.proxy().port(), settings.admin().port());
        }
    }

    @Test
    void theImagesHaveTheVersionsThatTheTestsRun() {
        String opa = "openpolicyagent/opa:" + Versions.of("OPA") + "-static";

        assertThat(Path.of("Dockerfile")).content().contains(opa);
        assertThat(Path.of("deploy/policy-from-bundle.yaml")).content().contains(opa);
        assertThat(Path.of("compose.yaml")).content().contains("keycloak/keycloak:" + Versions.of("KEYCLOAK") + "\n");
    }

    private static JsonNode compose() throws IOException {
        return Manifests.documents("compose.yaml").get(0).get("services");
    }

    private static Settings load(Map<String, String> environment) {
        return Settings.load(new SettingsSource(null, environment, Map.of()));
    }
}

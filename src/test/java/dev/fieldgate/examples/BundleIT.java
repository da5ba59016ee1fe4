package dev.fieldgate.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpServer;
import dev.fieldgate.harness.Ports;
import io.restassured.RestAssured;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BundleIT {
    private static final String MANIFEST = "deploy/policy-from-bundle.yaml";

    @Test
    void opaAsTheManifestStartsItDecidesFromTheBundleThatTheDocsBuild(@TempDir Path folder) throws Exception {
        String opa = Command.tool("opa");
        Path bundle = folder.resolve("bundle.tar.gz");
        Command.output(
                opa,
                "build",
                "--ignore",
                "*_test.rego",
                "-o",
                bundle.toString(),
                "policies",
                Demo.RELEASE + "/rego/fieldgate");
        HttpServer bundles = serve(bundle);
        String configuration =
                Manifests.ofKind(MANIFEST, "ConfigMap").at("/data/config.yaml").asText();
        Files.writeString(
                folder.resolve("config.yaml"),
                replaced(
                        configuration,
                        "https://bundles.example.com",
                        "http://127.0.0.1:" + bundles.getAddress().getPort()));
        JsonNode container = Manifests.withValue(Manifests.pod(MANIFEST).get("initContainers"), "name", "opa");
        List<String> addresses = List.of("127.0.0.1:" + Ports.free(), "127.0.0.1:" + Ports.free());
        String command = opa
                + container
                        .get("args")
                        .valueStream()
                        .map(word -> "\n" + word.asText())
                        .collect(Collectors.joining());
        command = replaced(command, "127.0.0.1:8181", addresses.get(0));
        command = replaced(command, "0.0.0.0:8282", addresses.get(1));
        command = replaced(command, "/etc/opa", folder.toString());
        Process process = new ProcessBuilder(command.lines().toList())
                .redirectErrorStream(true)
                .redirectOutput(Path.of("target/bundle-opa.log").toFile())
                .start();
        try {
            String probe = "http://" + addresses.get(1)
                    + container.at("/startupProbe/httpGet/path").asText();
            await().atMost(Duration.ofMinutes(1))
                    .ignoreException(ConnectException.class)
                    .until(() -> RestAssured.get(probe).statusCode() == 200);

            String decision = RestAssured.given()
                    .body("""
                            {"input": {"identity": {"client": "kong_id", "roles": []}, "fields": [{"path": ["a"],
                             "coordinate": "Query.frankfurter_convertedAmount", "args": {"amount": 5, "from": "EUR"}}]}}""")
                    .post("http://" + addresses.get(0) + "/v1/data/authz/decision")
                    .asString();

            assertThat(decision).contains("only amounts above 5, from EUR");
        } finally {
            process.destroyForcibly();
            bundles.stop(0);
        }
    }

    private static String replaced(String text, String address, String local) {
        assertThat(text).contains(address);
        return text.replace(address, local);
    }

    private static HttpServer serve(Path bundle) throws IOException {
        byte[] bytes = Files.readAllBytes(bundle);
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/bundle.tar.gz", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(200, bytes.length);
                exchange.getResponseBody().write(bytes);
            }
        });
        server.start();
        return server;
    }
}

package dev.fieldgate.harness;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** One certificate for {@code localhost}, made once for a test run. It is its own authority. */
public final class SelfSigned {
    private static final String PASSWORD = "password";
    private static final Path FOLDER = Unchecked.get(
                    () -> Files.createTempDirectory(Files.createDirectories(Path.of("target")), "tls-"))
            .toAbsolutePath();
    private static final KeyStore STORE = Unchecked.get(SelfSigned::generate);

    /** The path of a PEM file. */
    public static final String CERTIFICATE =
            Unchecked.get(() -> pem("CERTIFICATE", STORE.getCertificate("a").getEncoded()));

    /** The path of a PEM file. */
    public static final String KEY = Unchecked.get(
            () -> pem("PRIVATE KEY", STORE.getKey("a", PASSWORD.toCharArray()).getEncoded()));

    private SelfSigned() {}

    public static HttpServerOptions server() {
        return new HttpServerOptions()
                .setSsl(true)
                .setKeyCertOptions(
                        new PemKeyCertOptions().setCertPath(CERTIFICATE).setKeyPath(KEY));
    }

    /** For a client that trusts this certificate alone. */
    public static SSLContext trusting() {
        return Unchecked.get(() -> {
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(STORE);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        });
    }

    private static KeyStore generate() throws Exception {
        Path store = FOLDER.resolve("store.p12");
        List<String> keytool = new ArrayList<>(List.of(
                System.getProperty("java.home") + "/bin/keytool",
                "-keystore",
                store.toString(),
                "-storepass",
                PASSWORD));
        keytool.addAll(
                List.of("-genkeypair -alias a -keyalg EC -dname CN=localhost -ext san=dns:localhost".split(" ", -1)));
        assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
        return KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray());
    }

    private static String pem(String label, byte[] der) throws IOException {
        String text = "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
                .formatted(label, Base64.getMimeEncoder().encodeToString(der));
        return Files.writeString(FOLDER.resolve(label.replace(' ', '-') + ".pem"), text)
                .toString();
    }
}

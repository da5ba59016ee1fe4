package dev.fieldgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.files.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.HexFormat;

/** OPA's official release file for this machine, checked against the SHA-256 that is published beside it. */
record OpaRelease(URI releases, String version) {
    private static final int TIMEOUT_MILLIS = 60_000;
    private static final long MAX_BYTES = 512L << 20;
    private static final int HEX_DIGITS = 64;

    static boolean isWindows() {
        return System.getProperty("os.name").startsWith("Windows");
    }

    static String fileName() {
        if (isWindows()) {
            return "opa_windows_amd64.exe";
        }
        boolean arm = System.getProperty("os.arch").equals("aarch64");
        if (System.getProperty("os.name").startsWith("Mac")) {
            return arm ? "opa_darwin_arm64_static" : "opa_darwin_amd64";
        }
        return arm ? "opa_linux_arm64_static" : "opa_linux_amd64_static";
    }

    void download(Path target) throws IOException {
        String published;
        try (InputStream in = open(fileName() + ".sha256")) {
            published = new String(in.readNBytes(HEX_DIGITS), UTF_8);
        }
        MessageDigest digest = Sha256.digest();
        try (InputStream in = new DigestInputStream(open(fileName()), digest);
                OutputStream out = Files.newOutputStream(target)) {
            byte[] chunk = new byte[1 << 16];
            long total = 0;
            for (int read = in.read(chunk); read >= 0 && total < MAX_BYTES; read = in.read(chunk)) {
                out.write(chunk, 0, read);
                total += read;
            }
        }
        if (!HexFormat.of().formatHex(digest.digest()).equalsIgnoreCase(published)) {
            throw new IOException(fileName() + " does not match its published SHA-256");
        }
        if (!target.toFile().setExecutable(true, false)) {
            throw new IOException(target + " can't be made executable");
        }
    }

    private InputStream open(String file) throws IOException {
        URLConnection connection =
                URI.create(releases + "/v" + version + "/" + file).toURL().openConnection();
        connection.setConnectTimeout(TIMEOUT_MILLIS);
        connection.setReadTimeout(TIMEOUT_MILLIS);
        return connection.getInputStream();
    }
}

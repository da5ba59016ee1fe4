package dev.fieldgate.door.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.RefusedException;
import dev.fieldgate.faults.Fuzz;
import dev.fieldgate.faults.Mutator;
import dev.fieldgate.harness.Unchecked;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPInputStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

class GzipFuzzTest {
    private static final int LIMIT = 20_000;

    @Property(tries = 10, seed = "4", shrinking = ShrinkingMode.OFF)
    void aMutatedBodyIsRefusedOrInflatesAsJavaWouldHaveIt(@ForAll Random random) {
        List<String> valid = List.of(member(10), member(8192));
        Fuzz.readMutations(random, valid, List.of(member(0), member(3), "\0"), GzipFuzzTest::inflate, (body, plain) -> {
            InputStream in = new ByteArrayInputStream(body.getBytes(ISO_8859_1));
            assertThat(plain).isEqualTo(Unchecked.get(() -> new GZIPInputStream(in).readAllBytes()));
        });
    }

    @Example
    void nothingMayFollowTheFirstMemberWhateverItsLength() {
        for (int length : List.of(0, 1, 8191, 8192, 8193, 16_384, LIMIT)) {
            assertThat(inflate(member(length))).hasSize(length);
            for (String rest : List.of("\0", "trailing bytes", member(0), member(5))) {
                assertThatThrownBy(() -> inflate(member(length) + rest), "after %s bytes", length)
                        .isInstanceOf(RefusedException.class);
            }
        }
        assertThatThrownBy(() -> inflate(member(LIMIT + 1))).hasMessageContaining("larger than");
    }

    private static String member(int length) {
        return new String(Mutator.gzip("x".repeat(length).getBytes(UTF_8)), ISO_8859_1);
    }

    private static byte[] inflate(String body) {
        try {
            return Gzip.inflate(body.getBytes(ISO_8859_1), LIMIT);
        } catch (IOException e) {
            throw ErrorCode.BAD_REQUEST.refuse(e.toString());
        }
    }
}

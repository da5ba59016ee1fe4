package dev.fieldgate.faults;

import dev.fieldgate.harness.Unchecked;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;

/** Makes small random changes to valid input. Its strings hold one byte a character where bytes are meant. */
public final class Mutator {
    private static final Pattern WORD = Pattern.compile("\"[^\"]*\"|[\\w$.-]+");

    private Mutator() {}

    static <T> T pick(Random random, List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    /** Up to three changes, which often put one of {@code words} in, or in the place of another word. */
    static String mutate(Random random, String valid, List<String> words) {
        StringBuilder text = new StringBuilder(valid);
        for (int left = 1 + random.nextInt(1 + random.nextInt(3)); left > 0 && !text.isEmpty(); left--) {
            int from = random.nextInt(text.length());
            int to = Math.min(text.length(), from + 1 + random.nextInt(1 + random.nextInt(30)));
            List<MatchResult> places = WORD.matcher(text.toString()).results().toList();
            switch (random.nextInt(places.isEmpty() ? 4 : 9)) {
                case 0 -> text.delete(from, to);
                case 1 -> text.insert(random.nextInt(text.length()), text.substring(from, to));
                case 2 -> text.setCharAt(from, (char) random.nextInt(256));
                case 3 -> text.insert(from, pick(random, words));
                case 4 -> text.insert(pick(random, places).end(), pick(random, words));
                default -> {
                    MatchResult place = pick(random, places);
                    text.replace(place.start(), place.end(), pick(random, words));
                }
            }
        }
        return text.toString();
    }

    public static byte[] gzip(byte[] plain) {
        ByteArrayOutputStream compressed = new ByteArrayOutputStream();
        Unchecked.run(() -> {
            try (GZIPOutputStream out = new GZIPOutputStream(compressed)) {
                out.write(plain);
            }
        });
        return compressed.toByteArray();
    }
}

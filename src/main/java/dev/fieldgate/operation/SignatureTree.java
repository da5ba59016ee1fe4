package dev.fieldgate.operation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fieldgate.files.Sha256;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;

/** The tree behind a {@link Signature}, and its one spelling: siblings sorted, variables numbered by their uses. */
final class SignatureTree {
    private static final int MAX_PLAIN_LENGTH = 200;
    private static final int MAX_ROUNDS = 64;

    /** A node's own text, with {@code $} for each variable, and those variables by their place among the declared. */
    record Label(String text, List<Integer> variables) {
        static Label of(String text, List<Integer> variables) {
            return new Label(shortened(text), variables);
        }

        Label on(SortedSet<String> conditions) {
            return conditions.isEmpty() ? this : of("on" + conditions + text, variables);
        }
    }

    private final Label label;
    private final int turn;
    private final long blind;
    private final Map<String, SignatureTree> children = new HashMap<>();
    private long shape;

    /** @param turn a mutation's root fields run one by one, and count from 1; all else is 0 */
    SignatureTree(Label label, int turn) {
        this.label = label;
        this.turn = turn;
        this.blind = mix(hash(label.text()), turn);
    }

    SignatureTree child(Label of, IntSupplier turnIfNew) {
        return children.computeIfAbsent(of.text() + of.variables(), key -> new SignatureTree(of, turnIfNew.getAsInt()));
    }

    /** @param declarations each variable's type, default and directives */
    String canonical(List<String> declarations) {
        long[] colours = colours(declarations);
        List<Integer> order = IntStream.range(0, colours.length)
                .boxed()
                .sorted(Comparator.comparingLong(at -> colours[at]))
                .toList();
        int[] numbers = new int[colours.length];
        StringBuilder text = new StringBuilder();
        for (int number = 0; number < numbers.length; number++) {
            numbers[order.get(number)] = number;
            text.append(declarations.get(order.get(number)));
        }
        return text.append(';').append(spell(numbers)).toString();
    }

    private String spell(int[] numbers) {
        StringBuilder text = new StringBuilder(label.text()).append(turn);
        label.variables().forEach(variable -> text.append('$').append(numbers[variable]));
        text.append('{');
        children.values().stream().map(child -> child.spell(numbers)).sorted().forEachOrdered(text::append);
        return shortened(text.append('}').toString());
    }

    /**
     * Colour refinement: each round colours a variable by the places where it is used. Variables that no round tells
     * apart are interchangeable, so one of them is singled out. Colours only choose the numbering: a tie left after
     * the last round can give equivalent operations two signatures, but never different operations one.
     */
    private long[] colours(List<String> declarations) {
        long[] colours = declarations.stream().mapToLong(SignatureTree::hash).toArray();
        long distinct = Arrays.stream(colours).distinct().count();
        for (int round = 0; round < MAX_ROUNDS && distinct < colours.length; round++) {
            measureShape(colours);
            addUses(0, colours);
            if (Arrays.stream(colours).distinct().count() == distinct) {
                singleOut(colours);
            }
            distinct = Arrays.stream(colours).distinct().count();
        }
        return colours;
    }

    private long measureShape(long[] colours) {
        long own = blind;
        for (int variable : label.variables()) {
            own = mix(own, colours[variable]);
        }
        long below = 0;
        for (SignatureTree child : children.values()) {
            below += child.measureShape(colours);
        }
        shape = mix(own, below);
        return shape;
    }

    private void addUses(long above, long[] colours) {
        long here = mix(above, shape);
        int slot = 0;
        for (int variable : label.variables()) {
            colours[variable] += mix(here, ++slot);
        }
        children.values().forEach(child -> child.addUses(here, colours));
    }

    private static void singleOut(long[] colours) {
        Set<Long> seen = new HashSet<>();
        int chosen = -1;
        for (int variable = 0; variable < colours.length; variable++) {
            if (!seen.add(colours[variable]) && (chosen < 0 || colours[variable] < colours[chosen])) {
                chosen = variable;
            }
        }
        colours[chosen] = mix(colours[chosen], 1);
    }

    /** {@link String#hashCode} won't do: names as plain as Aa and BB collide in it. */
    private static long hash(String text) {
        long hash = 0;
        for (int at = 0; at < text.length(); at++) {
            hash = (hash + text.charAt(at)) * 0x9E3779B97F4A7C15L;
        }
        return hash;
    }

    private static long mix(long left, long right) {
        return new SplittableRandom(new SplittableRandom(left).nextLong() + right).nextLong();
    }

    /** Self-delimiting, and short, so that a long literal is read once however often its fragment is spread. */
    private static String shortened(String text) {
        return text.length() <= MAX_PLAIN_LENGTH ? text.length() + ":" + text : "#" + Sha256.hex(text.getBytes(UTF_8));
    }
}

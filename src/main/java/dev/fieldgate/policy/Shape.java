package dev.fieldgate.policy;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Where, inside a Rego value, an entry of {@code input.fields} may be, and where a value of unknown make-up may be.
 * Everything else in it is a scalar, or a collection that the policy spelt out.
 *
 * @param fields paths of object keys and {@link #ANY}
 */
record Shape(Set<List<String>> fields, Set<List<String>> unknowns) {
    /** Any index, key or element. */
    static final String ANY = "\0";

    static final Shape PLAIN = new Shape(Set.of(), Set.of());
    static final Shape FIELD = new Shape(Set.of(List.of()), Set.of());
    static final Shape UNKNOWN = new Shape(Set.of(), Set.of(List.of()));

    private static final int MAX_PATHS = 200;
    private static final int MAX_DEPTH = 12;

    /** The policy may be able to tell a narrowed field from a whole one. */
    static final class Doubt extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Doubt() {
            super(null, null, false, false);
        }
    }

    static void doubtIf(boolean condition) {
        if (condition) {
            throw new Doubt();
        }
    }

    boolean holdsFields() {
        return !fields.isEmpty();
    }

    boolean mayBeField() {
        return fields.contains(List.of());
    }

    /** Either of the two. Values that meet may be compared, and an unknown one could be a field's exact copy. */
    Shape or(Shape other) {
        Shape both = new Shape(union(fields, other.fields), union(unknowns, other.unknowns));
        doubtIf(both.fields.size() + both.unknowns.size() > MAX_PATHS);
        both.fields.forEach(field -> both.unknowns.forEach(unknown -> doubtIf(covers(unknown, field))));
        return both;
    }

    /** A collection with this under the step. */
    Shape under(String step) {
        return new Shape(prefixed(step, fields), prefixed(step, unknowns));
    }

    /** What is under the step, leaving aside that the value itself may be a field. */
    Shape at(String step) {
        Shape below = new Shape(tails(step, fields), tails(step, unknowns));
        return below.or(unknowns.contains(List.of()) ? UNKNOWN : PLAIN);
    }

    private static boolean covers(List<String> unknown, List<String> field) {
        return unknown.size() <= field.size()
                && IntStream.range(0, unknown.size()).allMatch(at -> matches(unknown.get(at), field.get(at)));
    }

    private static boolean matches(String one, String other) {
        return one.equals(ANY) || other.equals(ANY) || one.equals(other);
    }

    private static Set<List<String>> union(Set<List<String>> one, Set<List<String>> other) {
        return other.isEmpty()
                ? one
                : Stream.concat(one.stream(), other.stream()).collect(Collectors.toSet());
    }

    private static Set<List<String>> prefixed(String step, Set<List<String>> paths) {
        paths.forEach(path -> doubtIf(path.size() >= MAX_DEPTH));
        return paths.stream()
                .map(path -> Stream.concat(Stream.of(step), path.stream()).toList())
                .collect(Collectors.toSet());
    }

    private static Set<List<String>> tails(String step, Set<List<String>> paths) {
        return paths.stream()
                .filter(path -> !path.isEmpty() && matches(path.get(0), step))
                .map(path -> path.subList(1, path.size()))
                .collect(Collectors.toSet());
    }
}

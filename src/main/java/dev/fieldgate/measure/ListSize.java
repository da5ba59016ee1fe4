package dev.fieldgate.measure;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The arguments of one {@code @listSize}.
 *
 * @param assumed -1 where none is given
 * @param slicing where in the field's arguments its page sizes are
 * @param sizedFields the fields below that the size belongs to; empty means any
 */
record ListSize(long assumed, List<JsonPointer> slicing, Set<String> sizedFields) {
    static ListSize of(ObjectNode args) {
        List<JsonPointer> slicing = texts(args.path("slicingArguments"))
                .map(path -> JsonPointer.compile("/" + path.replace('.', '/')))
                .toList();
        // An entry may be a selection, such as "results { page }".
        Set<String> sized = texts(args.path("sizedFields"))
                .flatMap(Pattern.compile("\\W+")::splitAsStream)
                .collect(Collectors.toUnmodifiableSet());
        return new ListSize(Saturating.countOf(args.path("assumedSize")), slicing, sized);
    }

    private static Stream<String> texts(JsonNode value) {
        return (value.isArray() ? value.valueStream() : Stream.of(value))
                .filter(JsonNode::isTextual)
                .map(JsonNode::textValue);
    }
}

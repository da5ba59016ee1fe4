package dev.fieldgate.workbench.matrix;

import dev.fieldgate.workbench.Palette;
import dev.fieldgate.workbench.Plain;
import dev.fieldgate.workbench.Resources;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The ways to print a matrix for people. */
public enum MatrixFormat {
    TABLE,
    MARKDOWN,
    HTML;

    public List<String> lines(Matrix matrix, Palette palette) {
        List<String> notes = Stream.concat(
                        matrix.summary().stream(),
                        matrix.warnings().stream().map(warning -> "Warning: " + Plain.line(warning)))
                .toList();
        return switch (this) {
            case TABLE -> Stream.concat(table(matrix, palette), notes.stream()).toList();
            case MARKDOWN ->
                Stream.concat(
                                markdown(matrix),
                                Stream.of(notes.stream()
                                        .map(MatrixFormat::escapeTags)
                                        .collect(Collectors.joining("\n\n"))))
                        .toList();
            case HTML -> List.of(html(matrix, notes));
        };
    }

    private static Stream<String> table(Matrix matrix, Palette palette) {
        List<String> names = matrix.personas().stream().map(Plain::line).toList();
        int first = matrix.rows().stream()
                .mapToInt(row -> row.coordinate().length())
                .reduce("Field".length(), Math::max);
        int[] widths = IntStream.range(0, names.size())
                .map(column -> matrix.rows().stream()
                        .mapToInt(row -> row.cells().get(column).label().length())
                        .reduce(names.get(column).length(), Math::max))
                .toArray();
        String head = pad("Field", first) + columns(names.size(), column -> pad(names.get(column), widths[column]));
        return framed(
                matrix,
                head.stripTrailing(),
                row -> (pad(row.coordinate(), first)
                                + columns(names.size(), column -> {
                                    Matrix.Cell cell = row.cells().get(column);
                                    return palette.paint(cell.access().label(), pad(cell.label(), widths[column]));
                                }))
                        .stripTrailing());
    }

    private static Stream<String> markdown(Matrix matrix) {
        String names = matrix.personas().stream()
                .map(name -> " " + Plain.line(name).replaceAll("[\\\\`*_\\[\\]<>|&~]", "\\\\$0") + " |")
                .collect(Collectors.joining());
        return framed(
                matrix,
                "| Field |" + names + "\n|---|"
                        + "---|".repeat(matrix.personas().size()),
                row -> "| `" + row.coordinate() + "` |"
                        + row.cells().stream()
                                .map(cell -> (cell.changed() ? " **%s** |" : " %s |").formatted(cell.label()))
                                .collect(Collectors.joining()));
    }

    private static String html(Matrix matrix, List<String> notes) {
        String rows = matrix.rows().stream()
                .map(row -> "<tr><th>" + row.coordinate()
                        + row.cells().stream()
                                .map(cell -> "<td class=" + cell.access().label() + ">" + escapeTags(cell.label()))
                                .collect(Collectors.joining()))
                .collect(Collectors.joining("\n"));
        return Resources.fill(
                "templates/matrix.html.template",
                Map.of(
                        "notes",
                                notes.stream()
                                        .map(note -> "<p>" + escapeTags(note) + "</p>")
                                        .collect(Collectors.joining()),
                        "personas",
                                matrix.personas().stream()
                                        .map(name -> "<th>" + escapeTags(name))
                                        .collect(Collectors.joining()),
                        "rows", rows));
    }

    private static Stream<String> framed(Matrix matrix, String head, Function<Matrix.Row, String> row) {
        return matrix.rows().isEmpty()
                ? Stream.empty()
                : Stream.of(Stream.of(head), matrix.rows().stream().map(row), Stream.of(""))
                        .flatMap(lines -> lines);
    }

    private static String columns(int count, IntFunction<String> cell) {
        return IntStream.range(0, count).mapToObj(cell).collect(Collectors.joining("  ", "  ", ""));
    }

    private static String pad(String text, int width) {
        return text + " ".repeat(width - text.length());
    }

    private static String escapeTags(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;");
    }
}

package dev.fieldgate.workbench.matrix;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fieldgate.json.Json;
import dev.fieldgate.workbench.Plain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Personas against fields.
 *
 * @param summary sentences to show with the table
 */
public record Matrix(List<String> personas, List<Row> rows, List<String> summary, List<String> warnings) {
    /** @param cells in the personas' order */
    public record Row(String coordinate, List<Cell> cells) {}

    /** @param before under the policy that this one is compared with; otherwise the same as {@code access} */
    public record Cell(Access before, Access access) {
        boolean changed() {
            return before != access;
        }

        String label() {
            return changed() ? before.label() + " -> " + access.label() : access.label();
        }
    }

    /** @param proved by coordinate, then by persona */
    static Matrix of(List<String> personas, Map<String, Map<String, Access>> proved, List<String> warnings) {
        List<Row> rows = new ArrayList<>();
        proved.forEach((coordinate, byPersona) -> rows.add(new Row(
                coordinate,
                personas.stream()
                        .map(persona -> requireNonNull(byPersona.get(persona)))
                        .map(access -> new Cell(access, access))
                        .toList())));
        String counts = Arrays.stream(Access.values())
                .map(access -> count(rows, cell -> cell.access() == access) + " " + access.label())
                .collect(Collectors.joining(", "));
        return new Matrix(
                personas,
                rows,
                List.of(Plain.count(rows.size(), "field") + ", " + Plain.count(personas.size(), "persona") + ": "
                        + counts + "."),
                warnings);
    }

    /** Only the rows in which a cell differs from an earlier policy's, for the same schema and personas. */
    public Matrix changesFrom(Matrix earlier) {
        Map<String, List<Cell>> before = earlier.rows.stream().collect(Collectors.toMap(Row::coordinate, Row::cells));
        List<Row> all = rows.stream()
                .map(row -> compare(requireNonNull(before.get(row.coordinate())), row))
                .toList();
        long opened = count(
                all, cell -> cell.changed() && (cell.before() == Access.DENIED || cell.access() == Access.ALLOWED));
        long unsure = count(all, cell -> !cell.changed() && cell.access() == Access.DEPENDS);
        List<String> sentences = new ArrayList<>();
        sentences.add("The change opens " + Plain.count(opened, "cell") + " and closes "
                + (count(all, Cell::changed) - opened) + ".");
        if (unsure > 0) {
            sentences.add("Not compared: " + Plain.count(unsure, "cell")
                    + " that both policies leave to the request. `fieldgate replay` shows changes there.");
        }
        return new Matrix(
                personas,
                all.stream()
                        .filter(row -> row.cells().stream().anyMatch(Cell::changed))
                        .toList(),
                sentences,
                Stream.concat(warnings.stream(), earlier.warnings.stream())
                        .distinct()
                        .toList());
    }

    /** @param compared whether to give each cell's earlier value too */
    public ObjectNode toJson(boolean compared) {
        ObjectNode json = Json.object().put("version", 1).set("personas", Json.strings(personas));
        ArrayNode fields = json.putArray("fields");
        for (Row row : rows) {
            ObjectNode field = fields.addObject().put("coordinate", row.coordinate());
            if (compared) {
                field.set("before", byPersona(row, Cell::before));
            }
            field.set("access", byPersona(row, Cell::access));
        }
        return json.set("warnings", Json.strings(warnings));
    }

    private ObjectNode byPersona(Row row, Function<Cell, Access> value) {
        ObjectNode json = Json.object();
        IntStream.range(0, personas.size())
                .forEach(column -> json.put(
                        personas.get(column),
                        value.apply(row.cells().get(column)).label()));
        return json;
    }

    private static Row compare(List<Cell> before, Row row) {
        return new Row(
                row.coordinate(),
                IntStream.range(0, before.size())
                        .mapToObj(column -> new Cell(
                                before.get(column).access(),
                                row.cells().get(column).access()))
                        .toList());
    }

    private static long count(List<Row> rows, Predicate<Cell> test) {
        return rows.stream().flatMap(row -> row.cells().stream()).filter(test).count();
    }
}

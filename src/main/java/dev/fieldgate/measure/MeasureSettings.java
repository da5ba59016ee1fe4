package dev.fieldgate.measure;

import dev.fieldgate.settings.SettingsReader;
import java.util.List;

/**
 * The limits on the measures, and what to assume where the schema is silent.
 *
 * @param listSize the length assumed for a list that nothing sizes
 * @param unboundedListSize the length assumed where a page size is null or negative
 */
public record MeasureSettings(
        long maxCost, long maxNodes, int listSize, int unboundedListSize, List<String> pageArguments) {
    public static MeasureSettings read(SettingsReader settings) {
        return new MeasureSettings(
                settings.optionalLimit("limits.cost", "An operation's cost, by Apollo's formula"),
                settings.optionalLimit("limits.nodes", "An operation's nodes, by GitHub's formula"),
                settings.number(
                        "cost.list-size",
                        10,
                        1,
                        Integer.MAX_VALUE,
                        "Length assumed for a list with no page size and no `@listSize`"),
                settings.number(
                        "cost.unbounded-list-size",
                        10_000,
                        1,
                        Integer.MAX_VALUE,
                        "Length assumed where a page size is null or negative, which many servers read as no limit"),
                settings.list(
                        "cost.page-arguments",
                        "first,last,limit",
                        "Arguments that are page sizes, on fields without `@listSize`"));
    }
}

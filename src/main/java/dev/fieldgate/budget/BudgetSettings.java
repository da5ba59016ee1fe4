package dev.fieldgate.budget;

import dev.fieldgate.settings.SettingsReader;

public record BudgetSettings(boolean failOpen, int maxBuckets) {
    public static BudgetSettings read(SettingsReader settings) {
        return new BudgetSettings(
                settings.flag(
                        "budget.fail-open",
                        false,
                        "true: an operation whose budget can't be charged passes uncharged, in place of a 503"),
                settings.number(
                        "budget.buckets",
                        50_000,
                        1,
                        100_000_000,
                        "Without Redis: buckets that may be below full at one time. None is forgotten early, so further keys can't be charged"));
    }
}

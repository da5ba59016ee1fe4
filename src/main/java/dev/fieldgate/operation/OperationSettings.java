package dev.fieldgate.operation;

import dev.fieldgate.settings.SettingsReader;

/**
 * @param fields bounds the selections once fragments are expanded, and the fields that they resolve to
 * @param inputBytes bounds the resolved fields with their arguments, which can be far larger than the request
 */
public record OperationSettings(
        int characters, int tokens, int depth, int aliases, int fields, long inputBytes, long cacheBytes) {

    public static OperationSettings read(SettingsReader settings) {
        return new OperationSettings(
                settings.number("limits.characters", 1_048_576, 1, 64 << 20, "Characters in a document"),
                settings.number("limits.tokens", 15_000, 1, 10_000_000, "Tokens in a document"),
                settings.number("limits.depth", 20, 1, 150, "Depth of an operation; a root field is 1"),
                settings.number("limits.aliases", 100, 0, 1_000_000, "Aliases in an operation, fragments expanded"),
                settings.number(
                        "limits.fields",
                        5_000,
                        1,
                        1_000_000,
                        "Selections in a document, fragments expanded, and entries in `input.fields`"),
                settings.size("limits.input", "8MiB", "Size of `input.fields`, with variables and defaults filled in"),
                settings.size("cache.operations", "15MiB", "Heap for parsed documents and their resolved fields"));
    }

    /** The limits within which an analysis takes about a millisecond, and so may run on an event loop. */
    public OperationSettings small() {
        return new OperationSettings(
                Math.min(characters, 8192),
                Math.min(tokens, 1000),
                depth,
                aliases,
                Math.min(fields, 200),
                Math.min(inputBytes, 128 * 1024),
                cacheBytes);
    }
}

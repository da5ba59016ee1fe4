package dev.fieldgate.gate;

import java.util.List;

/**
 * What the gate says of a whole request: a verdict for each operation, in order. A request that was refused before its
 * operations were read has one verdict, and is no batch.
 */
public record Ruling(List<Verdict> verdicts, boolean batch) {
    public Verdict first() {
        return verdicts.get(0);
    }
}

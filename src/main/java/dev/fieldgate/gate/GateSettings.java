package dev.fieldgate.gate;

import dev.fieldgate.measure.MeasureSettings;
import dev.fieldgate.operation.OperationSettings;
import java.util.Set;

/**
 * @param policyHeaders lower-case names of the upstream headers that a decision may set
 * @param redacted folded names of the headers that hold credentials
 */
public record GateSettings(
        Mode mode,
        OperationSettings operations,
        MeasureSettings measures,
        boolean enforceSafelist,
        Set<String> policyHeaders,
        String tokenHeader,
        Set<String> redacted) {}

package dev.fieldgate.audit;

/** Where the gate records its decisions. */
public interface Audit {
    /** Whether records should carry the policy's whole input. */
    default boolean wantsInputs() {
        return false;
    }

    /** False if the record can't be kept, in which case the request must not pass. */
    boolean record(AuditRecord record);
}

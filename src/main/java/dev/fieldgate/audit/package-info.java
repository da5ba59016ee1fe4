/** The audit log: one JSON line for each decision. */
@NullMarked
package dev.fieldgate.audit;

import org.jspecify.annotations.NullMarked;

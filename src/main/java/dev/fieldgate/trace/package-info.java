/** OpenTelemetry traces, which cost nothing while they are off. */
@NullMarked
package dev.fieldgate.trace;

import org.jspecify.annotations.NullMarked;

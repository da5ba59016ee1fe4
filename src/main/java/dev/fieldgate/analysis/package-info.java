/** Everything that a policy can ask about an operation, worked out once and kept. */
@NullMarked
package dev.fieldgate.analysis;

import org.jspecify.annotations.NullMarked;

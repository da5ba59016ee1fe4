/** Builds the policy's input, asks OPA, and reads its answer. */
@NullMarked
package dev.fieldgate.policy;

import org.jspecify.annotations.NullMarked;

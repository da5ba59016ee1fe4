/** Parses and validates a document, and resolves every field that it can execute, with its final arguments. */
@NullMarked
package dev.fieldgate.operation;

import org.jspecify.annotations.NullMarked;

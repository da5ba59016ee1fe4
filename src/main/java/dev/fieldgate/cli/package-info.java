/** The commands, one class each. */
@NullMarked
package dev.fieldgate.cli;

import org.jspecify.annotations.NullMarked;

/** Reads the settings, and puts the stages, the gate and the doors together. */
@NullMarked
package dev.fieldgate.app;

import org.jspecify.annotations.NullMarked;

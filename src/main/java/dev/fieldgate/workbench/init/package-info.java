/** Writes the files with which a new user starts. */
@NullMarked
package dev.fieldgate.workbench.init;

import org.jspecify.annotations.NullMarked;

/** Takes one operation through the real gate, and tells what became of each field. */
@NullMarked
package dev.fieldgate.workbench.explain;

import org.jspecify.annotations.NullMarked;

/** The local page on which an author tries operations and edits. It never writes to the author's files. */
@NullMarked
package dev.fieldgate.workbench.playground;

import org.jspecify.annotations.NullMarked;

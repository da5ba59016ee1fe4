/** Everything that can be known to be wrong with a policy before it meets traffic. */
@NullMarked
package dev.fieldgate.workbench.check;

import org.jspecify.annotations.NullMarked;

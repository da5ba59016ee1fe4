/** Threads for the work that must stay off the event loops, and bounds on it. */
@NullMarked
package dev.fieldgate.work;

import org.jspecify.annotations.NullMarked;

/** Trusted operations: from files, and from the admin API. */
@NullMarked
package dev.fieldgate.safelist;

import org.jspecify.annotations.NullMarked;

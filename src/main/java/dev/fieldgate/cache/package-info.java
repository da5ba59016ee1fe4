/** Caches, each bounded by bytes and measured. */
@NullMarked
package dev.fieldgate.cache;

import org.jspecify.annotations.NullMarked;

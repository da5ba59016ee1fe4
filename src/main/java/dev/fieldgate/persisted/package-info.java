/** Automatic persisted queries: a cache that any caller can fill, and so no source of trust. */
@NullMarked
package dev.fieldgate.persisted;

import org.jspecify.annotations.NullMarked;

/** Turns a request's credentials into an {@code Identity}. */
@NullMarked
package dev.fieldgate.identity;

import org.jspecify.annotations.NullMarked;

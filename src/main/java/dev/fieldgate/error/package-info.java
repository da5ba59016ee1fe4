/** The one catalogue of errors, and the GraphQL response that carries them. */
@NullMarked
package dev.fieldgate.error;

import org.jspecify.annotations.NullMarked;

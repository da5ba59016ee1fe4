/** Sends what was allowed to the GraphQL server. */
@NullMarked
package dev.fieldgate.upstream;

import org.jspecify.annotations.NullMarked;

/** Loads the GraphQL schema and keeps it current. */
@NullMarked
package dev.fieldgate.schema;

import org.jspecify.annotations.NullMarked;

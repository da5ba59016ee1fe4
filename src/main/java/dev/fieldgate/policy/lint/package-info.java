/** Holds a policy against the GraphQL schema, where a misspelt name would otherwise just match nothing. */
@NullMarked
package dev.fieldgate.policy.lint;

import org.jspecify.annotations.NullMarked;

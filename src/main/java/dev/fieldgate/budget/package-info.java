/** Token buckets that the policy names, charged with each allowed operation's cost. */
@NullMarked
package dev.fieldgate.budget;

import org.jspecify.annotations.NullMarked;

/** What the doors share: listeners, admission, and the GraphQL-over-HTTP formats. */
@NullMarked
package dev.fieldgate.door.wire;

import org.jspecify.annotations.NullMarked;

/** The door at {@code /graphql}: HTTP in, HTTP to the upstream. */
@NullMarked
package dev.fieldgate.door.proxy;

import org.jspecify.annotations.NullMarked;

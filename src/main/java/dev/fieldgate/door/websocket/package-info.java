/** The door for {@code graphql-transport-ws}. Each socket, and all that belongs to it, lives on one event loop. */
@NullMarked
package dev.fieldgate.door.websocket;

import org.jspecify.annotations.NullMarked;

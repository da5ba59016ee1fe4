/** The doors at which a gateway asks about a request that it will send on itself. They decide, and never forward. */
@NullMarked
package dev.fieldgate.door.gateway;

import org.jspecify.annotations.NullMarked;

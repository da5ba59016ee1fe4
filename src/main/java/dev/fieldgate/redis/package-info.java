/** The Redis that replicas share. */
@NullMarked
package dev.fieldgate.redis;

import org.jspecify.annotations.NullMarked;

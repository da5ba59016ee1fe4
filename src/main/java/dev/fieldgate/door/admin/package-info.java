/** The admin API, on the admin listener. */
@NullMarked
package dev.fieldgate.door.admin;

import org.jspecify.annotations.NullMarked;

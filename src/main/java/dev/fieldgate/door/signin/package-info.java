@NullMarked
package dev.fieldgate.door.signin;

import org.jspecify.annotations.NullMarked;

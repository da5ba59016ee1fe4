/** Reading and watching the files that operators edit. */
@NullMarked
package dev.fieldgate.files;

import org.jspecify.annotations.NullMarked;

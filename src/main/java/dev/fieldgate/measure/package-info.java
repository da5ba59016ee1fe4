/** What an operation may cost, worked out before it runs. */
@NullMarked
package dev.fieldgate.measure;

import org.jspecify.annotations.NullMarked;

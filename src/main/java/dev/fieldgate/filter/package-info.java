/** Partial results: denied fields are taken out of the operation, and come back as null with an error. */
@NullMarked
package dev.fieldgate.filter;

import org.jspecify.annotations.NullMarked;

/** The one JSON configuration: strict in what it reads, and exact with numbers. */
@NullMarked
package dev.fieldgate.json;

import org.jspecify.annotations.NullMarked;

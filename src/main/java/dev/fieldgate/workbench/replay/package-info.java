/** Decides recorded inputs again under another policy. */
@NullMarked
package dev.fieldgate.workbench.replay;

import org.jspecify.annotations.NullMarked;

/** What the policy author's commands share. They need no identity provider, upstream or Redis, and change no state. */
@NullMarked
package dev.fieldgate.workbench;

import org.jspecify.annotations.NullMarked;

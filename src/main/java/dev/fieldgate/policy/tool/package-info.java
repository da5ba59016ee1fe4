/** Runs OPA's own commands on a copy of the policy, for the policy's author. No request passes through here. */
@NullMarked
package dev.fieldgate.policy.tool;

import org.jspecify.annotations.NullMarked;

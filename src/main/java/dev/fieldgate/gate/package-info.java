/** The one pipeline that every door calls: identify, analyse, limit, ask the policy, charge, record. */
@NullMarked
package dev.fieldgate.gate;

import org.jspecify.annotations.NullMarked;

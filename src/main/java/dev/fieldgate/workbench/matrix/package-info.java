/**
 * Proves which fields each persona may ask for, whatever else the request holds.
 *
 * <p>OPA's partial evaluation does the evaluating, but it leaves alone a set that is built from unknown fields, and a
 * rule with an {@code else}. So {@code Derivation} first takes the decision apart into a {@code Claim} about one field,
 * called the focus, whose leaves are plain rule bodies. {@code Prover} has OPA evaluate those with the persona and the
 * focus's place in the schema known, and all else unknown. A body with nothing left to check is true of every request;
 * one that OPA rules out is true of none. Whatever is not understood on the way makes the answer "depends".
 */
@NullMarked
package dev.fieldgate.workbench.matrix;

import org.jspecify.annotations.NullMarked;

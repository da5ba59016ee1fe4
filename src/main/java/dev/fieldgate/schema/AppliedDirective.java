package dev.fieldgate.schema;

import com.fasterxml.jackson.databind.node.ObjectNode;

/**
 * A directive as the schema applies it. {@code args} are as written, with the declaration's defaults filled in.
 *
 * @param on the coordinate of the place: {@code Type}, {@code Type.field} or {@code Type.field(argument:)}
 */
public record AppliedDirective(String name, ObjectNode args, String on) {}

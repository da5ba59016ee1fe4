package fieldgate

import rego.v1

# METADATA
# description: |
#   The fields that a table of role to coordinates gives the caller's roles. The role `*` is every signed-in caller.
#   In a coordinate `*` stands for any text, but only a lone `*` covers introspection.
by_role(table) := {field | some field in input.fields; field.coordinate in listed} if {
	patterns := {pattern | some role in _roles; some pattern in _list(table[role])}
	wildcards := {pattern | some pattern in patterns; contains(pattern, "*")}
	listed := patterns | {coordinate |
		some pattern in wildcards
		some coordinate in _coordinates
		_covers(pattern, coordinate)
	}
}

# METADATA
# description: The root field with this coordinate, and every field below it.
under(root) := {field | some field in input.fields; field.root == root}

# METADATA
# description: The fields `__schema` and `__type`, for a caller with this role. The role `*` is every signed-in caller.
introspection_for(role) := {field |
	role in _roles
	some field in input.fields
	startswith(field.name, "__")
}

# METADATA
# description: |
#   Whether the field's argument equals the claim. A number equals its text, since an ID is always a string.
#   Never true where either is absent or null.
argument_is_claim(field, argument, claim) if _text(field.args[argument]) == _text(input.identity.claims[claim])

# METADATA
# description: The `forbid` entries for each use of the coordinate whose argument does not equal the claim.
unless_argument_is_claim(coordinate, argument, claim) := {{"field": field, "reason": reason} |
	some field in input.fields
	field.coordinate == coordinate
	not argument_is_claim(field, argument, claim)
	reason := sprintf("%s must be your own %s", [argument, claim])
}

_signed_in if input.identity.authenticated == true

_roles contains role if some role in input.identity.roles

_roles contains "*" if _signed_in

_coordinates contains field.coordinate if some field in input.fields

_covers("*", _)

_covers(pattern, coordinate) if {
	not contains(coordinate, ".__")
	glob.match(pattern, null, coordinate)
}

_text(value) := value if is_string(value)

_text(value) := json.marshal(value) if is_number(value)

# GraphQL lets a lone value stand for a list of one.
_list(value) := value if {
	type_name(value) in {"array", "set"}
} else := [value]

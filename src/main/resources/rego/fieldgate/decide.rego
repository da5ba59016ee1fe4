# METADATA
# title: Fieldgate's policy library
# description: Turns sets of entries of `input.fields` into a decision.
package fieldgate

import rego.v1

# METADATA
# description: |
#   Denies every field that is not in `permit`, or is in `forbid`. An entry of `forbid` is a field, or
#   `{"field": field, "reason": text}`. Undefined without `input.fields`.
decide(permit, forbid) := {"allow": true, "denied": []} if {
	# Most requests are allowed, and end in this branch.
	forbid == set()
	is_set(permit)
	is_array(input.fields)
	{field | some field in input.fields} - permit == set()
} else := {"allow": true, "denied": denied} if {
	is_array(input.fields)
	denied := _denied([field | some field in input.fields; not field in permit], forbid)
}

_denied(unpermitted, forbid) := array.concat(explained, unexplained) if {
	_is_list(forbid)
	explained := [_forbidden(entry) | some entry in forbid]
	forbidden := {_field_of(entry) | some entry in forbid}
	unexplained := [{"coordinate": field.coordinate, "path": field.path, "reason": "no rule permits it"} |
		some field in unpermitted
		not field in forbidden
	]
}

_is_list(value) if type_name(value) in {"set", "array"}

# Rego reads `{}` as an object, and its author means the empty set.
_is_list(value) if value == {}

# An entry of any other shape names no field, which refuses the whole operation.
_forbidden(entry) := {"coordinate": entry.field.coordinate, "path": entry.field.path, "reason": entry.reason} if {
	is_string(entry.reason)
} else := {"coordinate": field.coordinate, "path": field.path, "reason": "a rule forbids it"} if {
	field := _field_of(entry)
} else := {"coordinate": "forbid", "reason": "an entry of forbid is neither a field nor {field, reason}"}

_field_of(entry) := entry.field if {
	is_string(entry.field.coordinate)
} else := entry

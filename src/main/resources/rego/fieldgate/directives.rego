package fieldgate

import rego.v1

# METADATA
# description: |
#   Allows every field whose `@authenticated`, `@requiresScopes` and `@policy` directives all hold.
#   `granted` is as for `directive_forbid`.
directive_decide(granted) := {"allow": true, "denied": _denied([], directive_forbid(granted))} if is_array(input.fields)

# METADATA
# description: |
#   The `forbid` entries for the directives that do not hold. `granted` has the names of the `@policy` policies that
#   hold for this caller, and `{"policy": name, "field": field}` for those that hold for one field only.
directive_forbid(granted) := unmet | unknown if {
	unmet := {{"field": field, "reason": _unmet(directive, field, granted)} |
		some field in input.fields
		some directive in field.directives
		directive.name in {"authenticated", "requiresScopes", "policy"}
	}
	unknown := {{"field": field, "reason": "an introspected schema does not show its directives"} |
		some field in input.fields
		not field.directives
	}
}

_unmet(directive, _, _) := "needs a signed-in caller" if {
	directive.name == "authenticated"
	not _signed_in
}

_unmet(directive, _, _) := _needs("scope", directive, "scopes") if {
	directive.name == "requiresScopes"
	not _has_scopes(directive)
}

_unmet(directive, field, granted) := _needs("policy", directive, "policies") if {
	directive.name == "policy"
	not _has_policies(directive, field, granted)
}

_has_scopes(directive) if {
	some alternative in _list(directive.args.scopes)
	every scope in _list(alternative) {
		scope in input.identity.scopes
	}
}

_has_policies(directive, field, granted) if {
	some alternative in _list(directive.args.policies)
	not _lacks_policy(alternative, field, granted)
}

# Written without `every` and `in`, which partial evaluation can't follow for a field whose arguments are unknown.
_lacks_policy(alternative, field, granted) if {
	some name in _list(alternative)
	not _is_granted(name, field, granted)
}

_is_granted(name, _, granted) if name in granted

_is_granted(name, field, granted) if {
	some grant in granted
	grant.policy == name
	grant.field == field
}

# Always defined: a directive with broken arguments must still deny.
_needs(kind, directive, argument) := sprintf("needs %s %s", [kind, concat(", or ", alternatives)]) if {
	alternatives := [concat(" and ", [sprintf("%v", [name]) | some name in _list(alternative)]) |
		some alternative in _list(directive.args[argument])
	]
	alternatives != []
} else := sprintf("@%s lists no %s", [directive.name, argument])

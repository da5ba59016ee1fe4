package directives_test

import data.fieldgate

field(directives) := {"coordinate": "Query.a", "path": ["a"], "directives": directives}

scopes(lists) := {"name": "requiresScopes", "args": {"scopes": lists}}

policy(lists) := {"name": "policy", "args": {"policies": lists}}

authenticated := {"name": "authenticated", "args": {}}

test_authenticated_needs_a_caller if {
	fields := [field([authenticated, {"name": "deprecated", "args": {}}])]
	allowed := fieldgate.directive_decide(set()) with input as {"identity": {"authenticated": true}, "fields": fields}
	allowed == {"allow": true, "denied": []}

	refused := fieldgate.directive_decide(set()) with input as {"identity": {"authenticated": false}, "fields": fields}
	refused.denied == [{"coordinate": "Query.a", "path": ["a"], "reason": "needs a signed-in caller"}]
}

test_the_outer_list_is_or_and_the_inner_is_and if {
	every held, wanted in {
		["read", "pii"]: set(),
		["admin"]: set(),
		["read"]: {"needs scope read and pii, or admin"},
		[]: {"needs scope read and pii, or admin"},
	} {
		given := {"identity": {"scopes": held}, "fields": [field([scopes([["read", "pii"], ["admin"]])])]}
		entries := fieldgate.directive_forbid(set()) with input as given
		{entry.reason | some entry in entries} == wanted
	}
}

test_lone_values_are_lists_of_one if {
	every lists, denials in {"read": 0, "admin": 1, ["admin", "read"]: 0, ["admin"]: 1} {
		given := {"identity": {"scopes": ["read"]}, "fields": [field([scopes(lists)])]}
		count(fieldgate.directive_forbid(set())) == denials with input as given
	}
}

test_every_directive_around_a_field_must_hold if {
	fields := [field([scopes([["read"]]), authenticated, scopes([["pii"]])])]
	given := {"identity": {"authenticated": true, "scopes": ["read"]}, "fields": fields}
	entries := fieldgate.directive_forbid(set()) with input as given
	{entry.reason | some entry in entries} == {"needs scope pii"}
}

test_a_directive_with_broken_arguments_denies if {
	bare := {"name": "requiresScopes", "args": {}}
	every directive in [bare, scopes([]), scopes(null), scopes([[7]]), policy([]), {"name": "policy", "args": {}}] {
		given := {"identity": {"scopes": ["read"]}, "fields": [field([directive])]}
		count(fieldgate.directive_forbid({"read"})) == 1 with input as given
	}
}

test_a_policy_is_granted_to_the_caller_or_for_one_field if {
	mine := object.union(field([policy([["owner", "staff"]])]), {"path": ["mine"]})
	theirs := object.union(mine, {"path": ["theirs"]})
	granted := {"staff", {"policy": "owner", "field": mine}}
	decision := fieldgate.directive_decide(granted) with input.fields as [mine, theirs]

	decision.denied == [{"coordinate": "Query.a", "path": ["theirs"], "reason": "needs policy owner and staff"}]
}

test_an_introspected_schema_refuses_everything if {
	decision := fieldgate.directive_decide(set()) with input.fields as [{"coordinate": "Query.a", "path": ["a"]}]
	contains(decision.denied[0].reason, "introspected")
	not fieldgate.directive_decide(set()) with input as {}
}

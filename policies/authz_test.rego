package authz_test

import data.authz

kong := {"client": "kong_id", "roles": ["default-roles-kong"]}

customer := {"client": "customer_id", "roles": ["default-roles-kong"]}

currencies := {"coordinate": "Query.frankfurter_currency_list", "path": ["currencies"], "args": {}}

introspection := {"coordinate": "Query.__schema", "path": ["__schema"], "args": {}}

convert(alias, args) := {"coordinate": "Query.frankfurter_convertedAmount", "path": [alias], "args": args}

denied(identity, fields) := entries if {
	entries := authz.decision.denied with input as {"identity": identity, "fields": fields}
}

test_either_client_may_list_currencies_and_read_the_schema if {
	every identity in [kong, customer] {
		count(denied(identity, [currencies, introspection])) == 0
	}
}

test_a_caller_without_the_realm_role_may_not if {
	count(denied({"client": "other", "roles": []}, [currencies, introspection])) == 2
}

test_kong_may_convert_more_than_five_euros if {
	count(denied(kong, [convert("a", {"amount": 5.01, "from": "EUR", "to": "CHF"})])) == 0
}

test_small_amounts_other_currencies_and_missing_arguments_are_refused_with_the_reason if {
	every args in [{"amount": 5, "from": "EUR"}, {"amount": 4.9, "from": "EUR"}, {"amount": 10, "from": "MYR"}, {}] {
		[entry.reason | some entry in denied(kong, [convert("a", args)])] == ["only amounts above 5, from EUR"]
	}
}

test_a_good_conversion_does_not_cover_for_a_bad_one if {
	fields := [convert("good", {"amount": 10, "from": "EUR"}), convert("bad", {"amount": 1, "from": "EUR"})]
	[entry.path | some entry in denied(kong, fields)] == [["bad"]]
}

test_the_customer_may_not_convert if {
	count(denied(customer, [convert("a", {"amount": 10, "from": "EUR", "to": "CHF"})])) == 1
}

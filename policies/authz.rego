# METADATA
# title: Frankfurter
# description: Every client may list currencies and read the schema. Only kong_id may convert.
package authz

import data.fieldgate

# METADATA
# description: Denies each field that is not permitted, or is forbidden.
# entrypoint: true
decision := fieldgate.decide(permit, forbid)

permit contains field if {
	"default-roles-kong" in input.identity.roles
	some field in input.fields
	field.coordinate in {"Query.frankfurter_currency_list", "Query.__schema", "Query.__type"}
}

permit contains field if {
	input.identity.client == "kong_id"
	some field in input.fields
	field.coordinate == "Query.frankfurter_convertedAmount"
}

forbid contains {"field": field, "reason": "only amounts above 5, from EUR"} if {
	some field in input.fields
	field.coordinate == "Query.frankfurter_convertedAmount"
	not convertible(field.args)
}

convertible(args) if {
	args.from == "EUR"
	args.amount > 5
}

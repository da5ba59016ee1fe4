package authz

import data.fieldgate

decision := field.args.as if {
	some field in input.fields
	field.coordinate == "Query.decide"
} else := fieldgate.decide(permit, forbid)

permit contains field if {
	some field in input.fields
	not field.coordinate in {"Query.payroll", "Book.margin", "Book.cost", "Subscription.wages"}
	field.type != "Invoice"
	not "Profile.role" in field.inputs
}

forbid contains {"field": field, "reason": "only amounts above 5"} if {
	some field in input.fields
	field.coordinate == "Query.convert"
	not field.args.amount > 5
}

forbid contains {"field": field, "reason": "customers may not introspect"} if {
	input.identity.client == "customer_id"
	some field in input.fields
	field.coordinate in {"Query.__schema", "Query.__type"}
}

# A built-in that fails, in a rule that denies.
forbid contains {"field": field, "reason": "too large"} if {
	some field in input.fields
	startswith(field.args.text, "number:")
	to_number(trim_prefix(field.args.text, "number:")) > 100
}

# A role, some closed fields, a bound on an argument, and an argument that must be the caller's own subject.
# The last makes every caller's input, and so their cached decisions, their own.
package authz

import data.fieldgate

decision := fieldgate.decide(permit, forbid)

permit contains field if {
	"traveller" in input.identity.roles
	some field in input.fields
	not field.coordinate in {"Query.payroll", "Booking.margin"}
}

forbid contains {"field": field, "reason": "only amounts above 5"} if {
	some field in input.fields
	field.coordinate in {"Query.convert", "Query.booking"}
	not field.args.amount > 5
}

forbid contains {"field": field, "reason": "only your own record"} if {
	some field in input.fields
	field.coordinate == "Query.customer"
	field.args.id != input.identity.subject
}

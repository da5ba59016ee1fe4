# METADATA
# title: KongAir
# description: The schema's directives say what needs a token, a scope or a role. These rules say whose data it is.
package authz

import data.fieldgate

# METADATA
# description: Refuses a kiosk's unknown operation whole. Otherwise decides each field, and names the budget to charge.
# entrypoint: true
decision := {"allow": false, "message": "A kiosk may send only the operations on the safelist"} if {
	input.identity.client == "kiosk"
	not input.operation.trusted
} else := object.union(fieldgate.decide(permit, forbid), {"budget": budget})

permit contains field if {
	some field in input.fields
	not startswith(field.name, "__")
}

permit contains field if some field in fieldgate.introspection_for("*")

# @authenticated, @requiresScopes and @policy. A policy's name is a role.
forbid contains entry if some entry in fieldgate.directive_forbid(input.identity.roles)

forbid contains {"field": field, "reason": "only your own bookings"} if {
	not is_agent
	some field in input.fields
	field.coordinate == "Query.bookings"
	not fieldgate.argument_is_claim(field, "customerId", "customer_id")
}

forbid contains {"field": field, "reason": "you may book only for yourself"} if {
	not is_agent
	some field in input.fields
	field.coordinate == "Mutation.createBooking"
	not for_caller(field.args)
}

forbid contains {"field": field, "reason": "only agents may set a frequent-flier number"} if {
	not is_agent
	some field in input.fields
	"BookingInput.frequentFlierNumber" in field.inputs
}

# An agent reaches any customer through a booking, and the scope must not open that customer's cards.
forbid contains {"field": field, "reason": "only your own payment methods, under me"} if {
	some field in input.fields
	field.coordinate == "Customer.paymentMethods"
	field.parents != ["Query.me"]
}

is_agent if "agent" in input.identity.roles

for_caller(args) if args.input.customerId == input.identity.claims.customer_id

budget := {"key": caller, "points": data.points_per_minute[tier], "seconds": 60}

caller := concat(" ", ["subject", input.identity.subject]) if {
	input.identity.authenticated
} else := concat(" ", ["address", input.client_ip])

default tier := "basic"

tier := "public" if {
	not input.identity.authenticated
} else := input.identity.claims.tier if {
	data.points_per_minute[input.identity.claims.tier]
}

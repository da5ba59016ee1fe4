package authz_test

import data.authz

stranger := {"authenticated": false, "roles": [], "scopes": [], "claims": {}}

signed_in(details) := object.union_n([stranger, {"authenticated": true, "subject": "s1"}, details])

traveller := signed_in({"claims": {"customer_id": "C1"}})

agent := signed_in({"roles": ["agent"], "claims": {"tier": "staff"}})

field(coordinate, details) := object.union(
	{"coordinate": coordinate, "name": name, "path": [name], "args": {}, "inputs": [], "parents": [], "directives": []},
	details,
) if {
	name := split(coordinate, ".")[1]
}

request(identity, one_field) := {
	"identity": identity,
	"fields": [one_field],
	"operation": {"trusted": false},
	"client_ip": "127.0.0.1",
}

test_only_signed_in_callers_read_the_schema if {
	schema := field("Query.__schema", {})
	authz.decision.denied == [] with input as request(traveller, schema)
	count(authz.decision.denied) == 1 with input as request(stranger, schema)
}

test_a_policy_directive_names_a_role if {
	schedule := field("Mutation.scheduleFlight", {"directives": [{"name": "policy", "args": {"policies": [["agent"]]}}]})
	authz.decision.denied == [] with input as request(agent, schedule)
	authz.decision.denied[0].reason == "needs policy agent" with input as request(traveller, schedule)
}

test_travellers_see_only_their_own_bookings_and_agents_see_all if {
	own := field("Query.bookings", {"args": {"customerId": "C1"}})
	other := field("Query.bookings", {"args": {"customerId": "C2"}})
	authz.decision.denied == [] with input as request(traveller, own)
	authz.decision.denied == [] with input as request(agent, other)
	authz.decision.denied[0].reason == "only your own bookings" with input as request(traveller, other)
	authz.decision.denied[0].reason == "only your own bookings" with input as request(signed_in({}), own)
}

test_travellers_book_only_for_themselves if {
	own := field("Mutation.createBooking", {"args": {"input": {"customerId": "C1"}}})
	other := field("Mutation.createBooking", {"args": {"input": {"customerId": "C2"}}})
	authz.decision.denied == [] with input as request(traveller, own)
	count(authz.decision.denied) == 1 with input as request(traveller, other)
	count(authz.decision.denied) == 1 with input as request(traveller, field("Mutation.createBooking", {}))
}

test_only_agents_set_a_frequent_flier_number if {
	booking := field("Mutation.createBooking", {
		"args": {"input": {"customerId": "C1", "frequentFlierNumber": null}},
		"inputs": ["BookingInput.customerId", "BookingInput.frequentFlierNumber"],
	})
	authz.decision.denied == [] with input as request(agent, booking)
	count(authz.decision.denied) == 1 with input as request(traveller, booking)
}

test_payment_methods_are_shown_only_under_me if {
	own := field("Customer.paymentMethods", {"parents": ["Query.me"]})
	other := field("Customer.paymentMethods", {"parents": ["Query.bookings", "Booking.customer"]})
	authz.decision.denied == [] with input as request(traveller, own)
	count(authz.decision.denied) == 1 with input as request(agent, other)
}

test_a_kiosk_sends_only_trusted_operations if {
	from_kiosk := request(signed_in({"client": "kiosk"}), field("Query.routes", {}))
	authz.decision.allow == false with input as from_kiosk
	authz.decision.allow with input as object.union(from_kiosk, {"operation": {"trusted": true}})
}

test_the_budget_follows_the_tier_and_an_unknown_tier_is_basic if {
	routes := field("Query.routes", {})
	authz.budget == {"key": "address 127.0.0.1", "points": 500, "seconds": 60} with input as request(stranger, routes)
	authz.budget == {"key": "subject s1", "points": 20000, "seconds": 60} with input as request(agent, routes)
	authz.budget.points == 1000 with input as request(traveller, routes)
	authz.budget.points == 1000 with input as request(signed_in({"claims": {"tier": "platinum"}}), routes)
}

# METADATA
# description: Tests of `fieldgate.decide`.
# entrypoint: true
package decide_test

import data.fieldgate

hello := {"coordinate": "Query.hello", "path": ["hi"], "parents": []}

own_email := {"coordinate": "User.email", "path": ["x", "email"], "parents": ["Me.user"]}

other_email := {"coordinate": "User.email", "path": ["x", "email"], "parents": ["Seat.user"]}

test_permitted_fields_pass if {
	every permit in [{hello, own_email}, [hello, own_email, other_email]] {
		fieldgate.decide(permit, set()) == {"allow": true, "denied": []} with input.fields as [hello, own_email]
	}
}

test_a_field_that_nothing_permits_is_denied_though_another_shares_its_path if {
	decision := fieldgate.decide({own_email}, set()) with input.fields as [own_email, other_email]
	decision.denied == [{"coordinate": "User.email", "path": ["x", "email"], "reason": "no rule permits it"}]
}

test_as_many_other_entries_do_not_stand_in_for_a_field if {
	decision := fieldgate.decide({"Query.hello"}, set()) with input.fields as [hello]
	count(decision.denied) == 1
}

test_forbid_beats_permit_and_gives_the_only_reason if {
	every permit in [{hello}, set()] {
		decision := fieldgate.decide(permit, {{"field": hello, "reason": "closed"}}) with input.fields as [hello]
		decision.denied == [{"coordinate": "Query.hello", "path": ["hi"], "reason": "closed"}]
	}
}

test_a_forbid_entry_needs_no_reason if {
	every entry in [hello, {"field": hello}, {"field": hello, "reason": null}] {
		decision := fieldgate.decide({hello}, {entry}) with input.fields as [hello]
		decision.denied == [{"coordinate": "Query.hello", "path": ["hi"], "reason": "a rule forbids it"}]
	}
}

test_a_malformed_forbid_entry_names_no_field_and_so_refuses_all if {
	every entry in ["Query.hello", {"field": "Query.hello", "reason": "x"}, {"reason": "x"}, false] {
		decision := fieldgate.decide({hello}, {entry}) with input.fields as [hello]
		decision.denied[0].coordinate == "forbid"
	}
}

test_there_is_no_decision_without_fields_or_with_a_forbid_that_is_no_collection if {
	not fieldgate.decide(set(), set()) with input as {}
	not fieldgate.decide(set(), set()) with input.fields as null
	not fieldgate.decide({hello}, true) with input.fields as [hello]
}

test_an_operation_without_fields_passes if {
	fieldgate.decide(set(), set()) == {"allow": true, "denied": []} with input.fields as []
}

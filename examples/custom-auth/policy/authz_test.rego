package authz_test

import data.authz

customer(alias, id) := {
	"coordinate": "Query.customer",
	"root": "Query.customer",
	"path": [alias],
	"args": {"custId": id},
}

balance := {"coordinate": "Customer.balance", "root": "Query.customer", "path": ["a", "balance"], "args": {}}

service(request) := {"status_code": 200, "body": {"allowed": endswith(request.url, "?custId=1001&userId=u1")}}

decide(fields) := decision if {
	request := {"identity": {"authenticated": true, "subject": "u1"}, "fields": fields}

	# regal ignore:with-outside-test-context
	decision := authz.decision with input as request
}

test_a_customer_that_the_service_allows_is_served if {
	decision := decide([customer("a", "1001"), balance]) with http.send as service
	count(decision.denied) == 0
}

test_each_alias_is_asked_about if {
	decision := decide([customer("a", "1001"), customer("b", "1002")]) with http.send as service
	decision.denied == [{"coordinate": "Query.customer", "path": ["b"], "reason": "you may not see customer 1002"}]
}

test_an_id_cannot_add_parameters if {
	decision := decide([customer("a", "x?custId=1001")]) with http.send as service
	count(decision.denied) == 1
}

test_another_root_field_is_denied if {
	decision := decide([{"coordinate": "Query.__schema", "root": "Query.__schema", "path": ["__schema"]}])
	count(decision.denied) == 1
}

test_a_failing_service_gives_no_decision if {
	not decide([customer("a", "1001")]) with http.send as {"status_code": 500, "body": {"allowed": true}}
}

test_an_unclear_answer_gives_no_decision if {
	not decide([customer("a", "1001")]) with http.send as {"status_code": 200, "body": {"allowed": "yes"}}
}

# METADATA
# title: Customer records
# description: The company's auth service says whether the caller may see each customer that an operation names.
package authz

import data.fieldgate

permission_url := "http://127.0.0.1:4100/permission"

# METADATA
# description: Undefined, and so a 503, unless the service gave a clear answer about every customer.
# entrypoint: true
decision := fieldgate.decide(permit, forbid) if {
	every field in lookups {
		is_boolean(allowed[field.args.custId])
	}
}

lookups contains field if {
	some field in input.fields
	field.coordinate == "Query.customer"
}

permit contains field if {
	input.identity.authenticated
	some field in input.fields
	field.root == "Query.customer"
}

forbid contains {"field": field, "reason": $"you may not see customer {field.args.custId}"} if {
	some field in lookups
	not allowed[field.args.custId]
}

allowed[id] := response.body.allowed if {
	some id in {field.args.custId | some field in lookups}
	query := urlquery.encode_object({"userId": input.identity.subject, "custId": id})
	response := http.send({"method": "GET", "url": $"{permission_url}?{query}", "timeout": "1s"})
	response.status_code == 200
}

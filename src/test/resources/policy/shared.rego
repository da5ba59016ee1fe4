package shared

import data.fieldgate

usual := fieldgate.decide(permit, forbid)

permit contains field if {
	"staff" in input.identity.roles
	some field in input.fields
	field.coordinate != "Query.payroll"
}

forbid contains {"field": field, "reason": "too little"} if {
	some field in input.fields
	field.args.amount < 5
}

all contains field if some field in input.fields

by_path[concat(".", field.path)] contains field if some field in input.fields

nested.first := input.fields[0]

nested.tier := input.identity.claims.tier

wrap(value) := {"inner": [value]}

name_of(field) := field.name

size(value) := count(value)

same(value, value) := true

client := input.identity.client

tiered := "top" if input.identity.claims.tier == "gold"

else := input.request.http.headers["x-tenant"]

pick(field) := field.returns if field.coordinate == "Query.hello"

else := field.root

clock if later(0)

later(moment) if time.now_ns() > moment

network if false

else := http.send({"method": "get", "url": input.variables.url}).status_code

replaced if lower("x") == "x" with lower as uuid.rfc4122

dice.roll := rand.intn("roll", 6)

dynamic if data.shared.dice[input.identity.client]

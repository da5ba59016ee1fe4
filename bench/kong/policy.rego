# The rules of bench/policy, as one writes them for Kong's plugin. The token's signature is not checked.
package kong

default allow := false

body := input.request.http.parsed_body

claims := io.jwt.decode(trim_prefix(input.request.http.headers.authorization, "Bearer "))[1]

ast := parsed if [true, parsed, _] = graphql.parse_and_verify(body.query, data.schema)

fields := [field |
	walk(ast, [_, node])
	some field in node.SelectionSet
]

allow if {
	"traveller" in claims.realm_access.roles
	ast
	not refused
}

refused if {
	some field in fields
	field.Name in {"payroll", "margin"}
}

refused if {
	some field in fields
	field.Name in {"convert", "booking"}
	not argument(field, "amount") > 5
}

refused if {
	some field in fields
	field.Name == "customer"
	argument(field, "id") != claims.sub
}

argument(field, name) := value(given.Value) if {
	some given in field.Arguments
	given.Name == name
}

value(given) := body.variables[given.Raw] if given.Kind == 0

value(given) := to_number(given.Raw) if given.Kind in {1, 2}

value(given) := given.Raw if given.Kind == 3

package helpers_test

import data.fieldgate

fields := [
	{"coordinate": "Query.books", "name": "books", "root": "Query.books"},
	{"coordinate": "Book.id", "name": "id", "root": "Query.books"},
	{"coordinate": "Book.title", "name": "title", "root": "Query.books"},
	{"coordinate": "Query.me", "name": "me", "root": "Query.me"},
	{"coordinate": "Bookmark.id", "name": "id", "root": "Query.me"},
	{"coordinate": "Query.__schema", "name": "__schema", "root": "Query.__schema"},
]

reader := {"identity": {"authenticated": true, "roles": ["reader", "other"]}, "fields": fields}

stranger := {"identity": {"authenticated": false, "roles": []}, "fields": fields}

coordinates(permitted) := {field.coordinate | some field in permitted}

test_a_role_table_takes_coordinates_and_wildcards if {
	every patterns, wanted in {
		["Query.books", "Book.*"]: {"Query.books", "Book.id", "Book.title"},
		["*.id"]: {"Book.id", "Bookmark.id"},
		["Query.*"]: {"Query.books", "Query.me"},
		["Query.bo*", "Query.__schema"]: {"Query.books", "Query.__schema"},
		"*": coordinates(fields),
		[]: set(),
	} {
		coordinates(fieldgate.by_role({"reader": patterns, "admin": ["*"]})) == wanted with input as reader
	}
}

test_the_star_role_is_every_signed_in_caller if {
	coordinates(fieldgate.by_role({"*": ["Query.me"]})) == {"Query.me"} with input as reader
	fieldgate.by_role({"*": ["Query.me"]}) == set() with input as stranger
}

test_under_gives_a_root_field_and_all_below_it if {
	coordinates(fieldgate.under("Query.me")) == {"Query.me", "Bookmark.id"} with input as reader
}

test_introspection_needs_the_role if {
	coordinates(fieldgate.introspection_for("reader")) == {"Query.__schema"} with input as reader
	fieldgate.introspection_for("admin") == set() with input as reader
	fieldgate.introspection_for("*") == set() with input as stranger
}

test_an_argument_must_equal_the_claim_and_absence_equals_nothing if {
	every case in [
		[{"id": "7"}, {"customer": "7"}, 0],
		[{"id": "7"}, {"customer": 7}, 0],
		[{"id": "8"}, {"customer": "7"}, 1],
		[{"id": "7"}, {}, 1],
		[{}, {"customer": "7"}, 1],
		[{}, {}, 1],
		[{"id": null}, {"customer": null}, 1],
	] {
		given := {"identity": {"claims": case[1]}, "fields": [{"coordinate": "Query.orders", "args": case[0]}, fields[0]]}
		count(fieldgate.unless_argument_is_claim("Query.orders", "id", "customer")) == case[2] with input as given
	}
}

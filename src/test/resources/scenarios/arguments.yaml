- name: an input field in a variable is seen
  when: {query: 'mutation($p: Profile!) { save(profile: $p) }', variables: {p: {role: x}}}
  then: {status: 403, code: FORBIDDEN, message: Mutation.save, input: {fields: [{inputs: [Profile.role]}]}}

- name: an input field in a literal is seen
  when: {query: 'mutation { save(profile: {role: "x", name: "n"}) }'}
  then: {status: 403, code: FORBIDDEN, input: {fields: [{inputs: [Profile.name, Profile.role]}]}}

- name: an explicit null counts as supplied
  when: {query: 'mutation { save(profile: {role: null}) }'}
  then: {status: 403, code: FORBIDDEN, input: {fields: [{args: {profile: {role: null, name: absent}}}]}}

- name: a variable's default counts as supplied
  when: {query: 'mutation($p: Profile! = {role: "x"}) { save(profile: $p) }'}
  then: {status: 403, code: FORBIDDEN}

- name: an input field whose variable has no value is omitted
  when: {query: 'mutation($r: String) { save(profile: {name: "n", role: $r}) }'}
  then: {status: 200, input: {fields: [{args: {profile: {role: absent}}, inputs: [Profile.name]}]}}

- name: the schema's defaults are filled in, and do not count as supplied
  when: {query: '{ books(filter: {}) { id } }'}
  then:
    status: 200
    input:
      fields:
        - {args: {first: 10, since: '2020-01-01', filter: {limit: 20, maxPrice: 5000000000, meta: absent}}, inputs: []}
        - {coordinate: Book.id}

- name: a variable's default beats the argument's
  when: {query: 'query($n: Int = 50) { books(first: $n) { id } }'}
  then: {status: 200, input: {fields: [{args: {first: 50}}, {name: id}]}}

- name: a variable without a value leaves the argument's default
  when: {query: 'query($n: Int) { books(first: $n) { id } }'}
  then: {status: 200, input: {fields: [{args: {first: 10}}, {name: id}]}}

- name: a null variable is null, whatever the defaults
  when: {query: 'query($n: Int = 50) { books(first: $n) { id } }', variables: {n: null}}
  then: {status: 200, input: {fields: [{args: {first: null}}, {name: id}]}}

- name: a missing required variable is named
  when: {query: 'query($id: ID!) { node(id: $id) { __typename } }'}
  then: {status: 400, code: BAD_USER_INPUT, message: $id is missing}

- name: a null can't reach a required argument through a defaulted variable
  when: {query: 'query($id: ID = 1) { node(id: $id) { __typename } }', variables: {id: null}}
  then: {status: 400, code: BAD_USER_INPUT}

- name: a string is no number
  when: {query: 'query($n: Float!) { convert(amount: $n) }', variables: {n: '10'}}
  then: {status: 400, code: BAD_USER_INPUT, message: $n must be a value of type Float}

- name: an unknown input field is named
  when: {query: 'mutation($p: Profile!) { save(profile: $p) }', variables: {p: {Role: x}}}
  then: {status: 400, code: BAD_USER_INPUT, message: '"Role"'}

- name: a custom scalar arrives as the JSON that was sent
  when: {query: 'query($m: JSON) { books(filter: {meta: $m}) { id } }', variables: {m: {content-type: a}}}
  then: {status: 200, input: {fields: [{args: {filter: {meta: {content-type: a}}}, inputs: [Filter.meta]}, {name: id}]}}

- name: a variable inside a custom scalar's literal is filled in
  when: {query: 'query($t: String) { hello(text: $t) books(filter: {meta: {a: [$t, UP, null]}}) { id } }', variables: {t: x}}
  then: {status: 200, input: {fields: [{name: hello}, {args: {filter: {meta: {a: [x, UP, null]}}}}, {name: id}]}}

- name: numbers keep every digit
  when:
    body: '{"query":"query($m:JSON){books(filter:{meta:$m}){id}}","variables":{"m":[12345678901234567890123,0.10000000000000000000001,1.50]}}'
  then:
    status: 200
    upstream: '{"query":"query ($m:JSON){books(filter:{meta:$m}){id}}","variables":{"m":[12345678901234567890123,0.10000000000000000000001,1.50]}}'

- name: a lone value is wrapped, and ids and enums are strings
  when: {query: '{ find(ids: 7, order: NEWEST) { id } }'}
  then: {status: 200, input: {fields: [{args: {ids: ['7'], order: NEWEST}}, {name: id}]}}

- name: a numeric id that a JavaScript upstream would round is refused
  when: {body: '{"query":"query($id:ID!){node(id:$id){__typename}}","variables":{"id":9007199254740993}}'}
  then: {status: 400, code: BAD_USER_INPUT, message: a string}

- name: a oneOf input takes one field
  when: {query: 'query($p: Pick) { find(pick: $p) { id } }', variables: {p: {id: 1, title: t}}}
  then: {status: 400, code: BAD_USER_INPUT, message: exactly one field}

- name: a float literal is the double that the upstream will read
  when: {query: '{ convert(amount: 5.0000000000000001) }'}
  then:
    status: 403
    code: FORBIDDEN
    message: 'Not allowed: Query.convert (only amounts above 5)'
    input: {fields: [{args: {amount: 5}}]}
    audit: {reasons: ['Not allowed: Query.convert (only amounts above 5)']}

- name: a float variable is that double too
  when: {body: '{"query":"query($n:Float!){convert(amount:$n)}","variables":{"n":5.0000000000000001}}'}
  then: {status: 403, code: FORBIDDEN}

- name: the next double above the bound passes
  when: {query: '{ convert(amount: 5.000000000000001) }'}
  then: {status: 200}

- name: a float beyond every double is refused
  when: {body: '{"query":"query($n:Float!){convert(amount:$n)}","variables":{"n":1e400}}'}
  then: {status: 400, code: BAD_USER_INPUT}

- name: each alias is judged with its own arguments
  when: {query: '{ a: convert(amount: 10) b: convert(amount: 1) }'}
  then: {status: 403, code: FORBIDDEN, reply: {errors: [{path: [b]}]}}

- name: a variable that the operation does not declare is dropped
  when: {query: '{ hello }', variables: {stray: 1}}
  then: {status: 200, upstream: '{"query":"{hello}"}', input: {variables: {}}}

- name: a variable that a JavaScript upstream would lose is refused
  when: {query: 'query($__proto__: Int) { books(first: $__proto__) { id } }', variables: {__proto__: 1}}
  then: {status: 400, code: GRAPHQL_VALIDATION_FAILED, message: __proto__}

- name: a variable that a JavaScript upstream would find a value for is refused
  when: {query: 'query($toString: String) { hello(text: $toString) }'}
  then: {status: 400, code: GRAPHQL_VALIDATION_FAILED, message: toString}

- name: Relay's provided variables are ordinary ones
  when: {query: 'query($__relay_internal__pv__N: Int) { books(first: $__relay_internal__pv__N) { id } }', variables: {__relay_internal__pv__N: 2}}
  then: {status: 200, input: {fields: [{args: {first: 2}}, {coordinate: Book.id}]}}

- name: a control character reaches the upstream escaped, as it came
  when: {query: '{ hello(text: "a\u001b\u0000") }'}
  then: {status: 200, upstream: '{"query":"{hello(text:\"a\\u001b\\u0000\")}"}'}

- name: the policy gets the whole input of the contract
  when:
    query: 'query Q($n: Float!) { eur: convert(amount: $n) }'
    variables: {n: 10}
  then:
    status: 200
    upstream: '{"query":"query Q($n:Float!){eur:convert(amount:$n)}","operationName":"Q","variables":{"n":10}}'
    input:
      identity: {authenticated: true, client: kong_id, username: service-account-kong_id, claims: {typ: Bearer}}
      operation: {type: query, name: Q, depth: 1, aliases: 1, cost: 0, nodes: 0, introspection: false, trusted: false}
      fields:
        - {coordinate: Query.convert, type: Query, name: convert, root: Query.convert, parents: [], path: [eur],
           returns: Float, args: {amount: 10}, inputs: [], directives: []}
      variables: {n: 10}
      ast: {Operations: [{Name: Q}]}
      request: {http: {method: POST, path: /graphql, querystring: {}, parsed_body: {variables: {n: 10}}}}
      client_ip: 127.0.0.1
    audit:
      verdict: allowed
      caller: {client: kong_id}
      operation: {type: query, name: Q, roots: [Query.convert]}
      reasons: []

- name: an alias does not hide a denied field
  when: {query: '{ p: payroll }'}
  then:
    status: 403
    code: FORBIDDEN
    message: 'Not allowed: Query.payroll'
    reply: {errors: [{path: [p], extensions: {coordinate: Query.payroll}}]}
    audit: {verdict: denied}

- name: an alias that looks like a denied field is harmless
  when: {query: '{ payroll: hello }'}
  then: {status: 200, input: {fields: [{coordinate: Query.hello, path: [payroll]}]}}

- name: a fragment does not hide a denied field
  when: {query: '{ book { ...Outer } } fragment Outer on Book { ... { ...Inner } } fragment Inner on Book { margin }'}
  then:
    status: 403
    code: FORBIDDEN
    message: Book.margin
    input:
      operation: {depth: 2}
      fields: [{coordinate: Query.book}, {coordinate: Book.margin, root: Query.book, parents: [Query.book], path: [book, margin]}]

- name: an interface's field counts for every type that it can run on
  when: {query: '{ node(id: 1) { id } }'}
  then:
    status: 403
    code: FORBIDDEN
    message: Invoice.id
    input: {fields: [{args: {id: '1'}, returns: Node}, {coordinate: Book.id}, {coordinate: Invoice.id}]}

- name: a type condition narrows those types, and __typename is never listed
  when: {query: '{ node(id: 1) { __typename ... on Book { id } } }'}
  then: {status: 200, input: {fields: [{coordinate: Query.node}, {coordinate: Book.id}]}}

- name: each implementation has its own defaults and its own chain of parents, and its interface's directives
  when: {query: '{ shelf { items { title } } }'}
  then:
    status: 200
    input:
      fields:
        - {coordinate: Query.shelf, directives: [{name: area, args: {name: store}, 'on': Shelf}]}
        - coordinate: Back.items
          args: {limit: 500}
          directives: [{name: area, 'on': Shelf}, {name: audited, args: {}, 'on': Shelf.items}]
        - {coordinate: Book.title, parents: [Query.shelf, Back.items]}
        - {coordinate: Front.items, args: {limit: 2}}
        - {coordinate: Book.title, parents: [Query.shelf, Front.items]}

- name: introspection does not carry a denied field past the policy
  when: {query: '{ __schema { queryType { name } } payroll }'}
  then:
    status: 403
    code: FORBIDDEN
    message: Query.payroll
    input: {operation: {introspection: true, depth: 1}, fields: [{coordinate: Query.__schema}, {coordinate: Query.payroll}]}

- name: introspection is the policy's to refuse
  given: {caller: customer_id}
  when: {query: '{ __type(name: "Book") { name } }'}
  then: {status: 403, code: FORBIDDEN, message: 'Query.__type (customers may not introspect)'}

- name: a skipped field is not judged
  when: {query: '{ hello payroll @skip(if: true) }'}
  then: {status: 200, input: {fields: [{coordinate: Query.hello}]}}

- name: a variable can skip a field
  when: {query: 'query($on: Boolean!) { hello ... @include(if: $on) { payroll } }', variables: {'on': false}}
  then: {status: 200}

- name: the same document is judged afresh when that variable turns
  when: {query: 'query($on: Boolean!) { hello ... @include(if: $on) { payroll } }', variables: {'on': true}}
  then: {status: 403, code: FORBIDDEN, message: Query.payroll}

- name: a null can't decide a skip
  when: {query: 'query($off: Boolean = true) { payroll @skip(if: $off) hello }', variables: {'off': null}}
  then: {status: 400, code: BAD_USER_INPUT, message: $off}

- name: a deferred field is judged like any other
  when: {query: '{ hello ... @defer { payroll } }'}
  then: {status: 403, code: FORBIDDEN, message: Query.payroll}

- name: an operation with no fields still goes to the policy
  when: {query: '{ __typename }'}
  then: {status: 200, input: {fields: []}}

- name: only the chosen operation and its fragments reach the upstream
  when:
    query: 'query A { ...H } query B { ...P } fragment H on Query { hello } fragment P on Query { payroll }'
    operationName: A
  then:
    status: 200
    upstream: '{"query":"query A{...H} fragment H on Query {hello}","operationName":"A"}'

- name: an unknown field is refused without a suggestion
  when: {query: '{ payrol }'}
  then: {status: 400, code: GRAPHQL_VALIDATION_FAILED, message: payrol, audit: {verdict: invalid, reasons: []}}

- name: a document that does not parse says where
  when: {query: '{ hello('}
  then: {status: 400, code: GRAPHQL_PARSE_FAILED, reply: {errors: [{locations: [{line: 1}]}]}}

- name: a type definition is no operation
  when: {query: '{ hello } type Extra { a: Int }'}
  then: {status: 400, code: GRAPHQL_VALIDATION_FAILED}

- name: a field may share its response key with another type's __typename
  when: {query: '{ node(id: 1) { ... on Book { x: isbn } ... on Invoice { x: __typename } } }'}
  then: {status: 200, input: {fields: [{coordinate: Query.node}, {coordinate: Book.isbn}]}}

- name: an earlier __typename does not hide a field with its response key
  when: {query: '{ node(id: 1) { ... on Invoice { x: __typename } ... on Book { x: isbn } } }'}
  then: {status: 200, input: {fields: [{coordinate: Query.node}, {coordinate: Book.isbn}]}}

- name: a __typename is not taken for its type's own field of the name that shares its key
  when: {query: '{ node(id: 1) { ... on Book { x: note } ...T } } fragment T on Invoice { x: __typename }'}
  then: {status: 200, input: {fields: [{coordinate: Query.node}, {coordinate: Book.note}]}}

- name: a fragment that no type of its place can match adds no field, however it is nested
  when: {query: '{ node(id: 1) { ... on Book { ...N } } } fragment N on Node { ... on Invoice { ...I } } fragment I on Invoice { total }'}
  then: {status: 200, input: {fields: [{coordinate: Query.node}]}}

- name: an introspection may ask for the fields of several types, and of their types
  when: {query: '{ __schema { queryType { fields { type { fields { name } } } } mutationType { fields { name } } } }'}
  then: {status: 200, input: {fields: [{coordinate: Query.__schema}]}}

- name: an introspection may not nest its lists three deep
  when: {query: '{ __schema { types { fields { type { ...F } } } } } fragment F on __Type { interfaces { fields { name } } }'}
  then: {status: 400, code: LIMIT_EXCEEDED, message: nested 2 deep}

- name: an introspection may not multiply its lists through fragments
  when: {query: '{ __schema { a: types { ...T } b: types { ...T } c: types { ...T } d: types { ...T } e: types { ...T } f: types { ...T } } } fragment T on __Type { a: fields { name } b: fields { name } c: fields { name } d: fields { name } }'}
  then: {status: 400, code: LIMIT_EXCEEDED, message: 20 times}

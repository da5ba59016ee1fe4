- name: an operation past the depth limit is refused with both numbers
  when: {query: '{ book { author { books { author { books { id } } } } } }'}
  then: {status: 400, code: LIMIT_EXCEEDED, message: limits.depth, reply: {errors: [{extensions: {measured: 6, limit: 5}}]}}

- name: fragments add no depth and hide none
  when: {query: '{ book { ... on Book { author { ...B } } } } fragment B on Author { books { ... { author { name } } } }'}
  then: {status: 200, input: {operation: {depth: 5}}}

- name: introspection's subtree does not count towards depth
  when:
    query: >-
      query IntrospectionQuery { __schema { queryType { name } types { ...Full } directives { name args { type { ...Ref } } } } }
      fragment Full on __Type { kind name fields(includeDeprecated: true) { name args { name type { ...Ref } } type { ...Ref } }
      inputFields { name type { ...Ref } } interfaces { ...Ref } enumValues(includeDeprecated: true) { name } possibleTypes { ...Ref } }
      fragment Ref on __Type { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name
      ofType { kind name ofType { kind name ofType { kind name } } } } } } } }
  then: {status: 200, input: {operation: {depth: 1, introspection: true}, fields: [{coordinate: Query.__schema}]}}

- name: two aliased __type fields go to the policy
  when: {query: '{ a: __type(name: "Book") { name } b: __type(name: "Author") { name } }'}
  then: {status: 200, input: {fields: [{coordinate: Query.__type, path: [a]}, {coordinate: Query.__type, path: [b]}]}}

- name: aliases count each time their fragment is spread
  when:
    query: >-
      { a: book { ...F } b: book { ...F } c: book { ...F } d: book { ...F } e: book { ...F } f: book { ...F }
      g: book { ...F } h: book { ...F } i: book { ...F } j: book { ...F } }
      fragment F on Book { a: id b: id c: id d: id e: id f: id g: id h: id i: id j: id }
  then: {status: 400, code: LIMIT_EXCEEDED, message: limits.aliases, reply: {errors: [{extensions: {measured: 110}}]}}

- name: fragments that multiply are refused before they are expanded
  when:
    query: >-
      { ...A } fragment A on Query { ...B ...B ...B ...B ...B ...B ...B ...B } fragment B on Query { ...C ...C ...C ...C ...C ...C ...C ...C }
      fragment C on Query { ...D ...D ...D ...D ...D ...D ...D ...D } fragment D on Query { ...E ...E ...E ...E ...E ...E ...E ...E }
      fragment E on Query { ...F ...F ...F ...F ...F ...F ...F ...F } fragment F on Query { ...G ...G ...G ...G ...G ...G ...G ...G }
      fragment G on Query { ...H ...H ...H ...H ...H ...H ...H ...H } fragment H on Query { hello }
  then: {status: 400, code: LIMIT_EXCEEDED, message: limits.fields}

- name: a cycle of fragments is refused
  when: {query: '{ ...A } fragment A on Query { ...B } fragment B on Query { hello ...A }'}
  then: {status: 400, code: GRAPHQL_VALIDATION_FAILED, message: spreads itself}

- name: a number too large for OPA to compare is refused
  when: {query: '{ books(filter: {meta: 1e999999999}) { id } }'}
  then: {status: 400, code: BAD_USER_INPUT, message: exponent}

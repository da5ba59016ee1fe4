- name: true allows
  when: {query: '{ decide(as: true) }'}
  then: {status: 200}

- name: false refuses, and the root fields are named
  when: {query: '{ decide(as: false) }'}
  then: {status: 403, code: FORBIDDEN, message: 'Not allowed: Query.decide'}

- name: denied outweighs allow
  when: {query: '{ hello decide(as: {allow: true, denied: [{coordinate: "Query.hello", reason: "shy"}]}) }'}
  then: {status: 403, code: FORBIDDEN, message: 'Not allowed: Query.hello (shy)'}

- name: an entry that matches no field refuses the whole operation
  when: {query: '{ decide(as: {allow: true, denied: [{coordinate: "Query.helo"}]}) }'}
  then: {status: 403, code: FORBIDDEN, message: Query.helo}

- name: status, message and headers shape a refusal
  when: {query: '{ decide(as: {allow: false, status: 402, message: "pay first", headers: {link: "/pay"}}) }'}
  then: {status: 402, code: FORBIDDEN, message: pay first, headers: {link: /pay}}

- name: a status below 400 is ignored
  when: {query: '{ decide(as: {allow: false, status: 200}) }'}
  then: {status: 403, code: FORBIDDEN}

- name: a listed header is set for the upstream, over the caller's own
  when:
    query: 'query($d: JSON) { decide(as: $d) }'
    variables: {d: {allow: true, headers: {X-User: ann}}}
    headers: {x-user: root}
  then: {status: 200, upstreamHeaders: {x-user: ann}}

- name: a caller can't supply a listed header
  when: {query: '{ hello }', headers: {x-user: root}}
  then: {status: 200, upstreamHeaders: {x-user: absent}, input: {request: {http: {headers: {x-user: absent}}}}}

- name: an unlisted upstream header is a malformed answer
  when: {query: '{ decide(as: {allow: true, headers: {role: "admin"}}) }'}
  then: {status: 503, code: POLICY_UNAVAILABLE, audit: {verdict: undecided}}

- name: a line break in a header is a malformed answer
  when: {query: 'query($d: JSON) { decide(as: $d) }', variables: {d: {allow: true, headers: {x-user: "ann\r\nx-admin: 1"}}}}
  then: {status: 503, code: POLICY_UNAVAILABLE}

- name: a string is no decision
  when: {query: '{ decide(as: "true") }'}
  then: {status: 503, code: POLICY_UNAVAILABLE, message: malformed}

- name: an object without allow is no decision
  when: {query: '{ decide(as: {denied: []}) }'}
  then: {status: 503, code: POLICY_UNAVAILABLE}

- name: a misspelt key can't switch a denial off
  when: {query: '{ decide(as: {allow: true, deny: [{coordinate: "Query.decide"}]}) }'}
  then: {status: 503, code: POLICY_UNAVAILABLE}

- name: a failing built-in can't switch a denial off
  when: {query: '{ hello(text: "number:many") }'}
  then: {status: 503, code: POLICY_UNAVAILABLE, message: failed to evaluate}

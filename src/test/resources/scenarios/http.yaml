- name: no token is 401, before the document is read
  given: {token: null}
  when: {query: '{ not graphql'}
  then: {status: 401, code: UNAUTHENTICATED, headers: {www-authenticate: Bearer}, audit: {verdict: unauthenticated}}

- name: a made-up token is 401
  given: {token: made.up.credentials}
  when: {query: '{ hello }'}
  then: {status: 401, code: UNAUTHENTICATED}

- name: a GET means what a POST means
  when: {method: GET, query: 'query($n: Float!) { convert(amount: $n) }', variables: {n: 1}}
  then:
    status: 403
    code: FORBIDDEN
    input: {fields: [{args: {amount: 1}}], request: {http: {method: GET, parsed_body: {variables: {n: 1}}}}}

- name: an allowed GET is forwarded as a POST
  when: {method: GET, query: '{ hello(text: "é&=+") }'}
  then: {status: 200, upstream: '{"query":"{hello(text:\"é&=+\")}"}'}

- name: a mutation over GET is 405
  when: {method: GET, query: 'mutation { save(profile: {}) }'}
  then: {status: 405, code: METHOD_NOT_ALLOWED, headers: {allow: POST}}

- name: a URL parameter given twice is refused
  when: {method: GET, parameters: 'query=%7Bhello%7D&query=%7Bpayroll%7D'}
  then: {status: 400, code: BAD_REQUEST, message: twice}

- name: a semicolon can't smuggle a parameter
  when: {method: GET, parameters: 'query=%7Bhello%7D%23;query=%7Bpayroll%7D'}
  then: {status: 400, code: BAD_REQUEST}

- name: another method is 405
  when: {method: PUT, query: '{ hello }'}
  then: {status: 405, code: METHOD_NOT_ALLOWED}

- name: an empty operationName runs a lone operation
  when: {query: '{ hello }', operationName: ''}
  then: {status: 200, upstream: '{"query":"{hello}"}'}

- name: an empty operationName does not choose among several
  when: {query: 'query A { hello } query B { payroll }', operationName: ''}
  then: {status: 400, code: GRAPHQL_VALIDATION_FAILED, message: operationName}

- name: null variables and extensions are absent ones
  when: {query: '{ hello }', variables: null, extensions: null}
  then: {status: 200, upstream: '{"query":"{hello}"}'}

- name: variables in a string are refused with advice
  when: {query: '{ hello }', variables: '{"n":2}'}
  then: {status: 400, code: BAD_REQUEST, message: Send variables as a JSON object}

- name: extensions are passed on
  when: {query: '{ hello }', extensions: {clientLibrary: {name: test}}}
  then: {status: 200, upstream: '{"query":"{hello}","extensions":{"clientLibrary":{"name":"test"}}}'}

- name: a charset of UTF-8 is accepted
  when: {query: '{ hello }', headers: {content-type: application/json; charset=utf-8}}
  then: {status: 200}

- name: another charset is 415
  when: {query: '{ hello }', headers: {content-type: application/json; charset=utf-7}}
  then: {status: 415, code: UNSUPPORTED_MEDIA_TYPE}

- name: a form is 415
  when: {body: 'query=%7Bhello%7D', headers: {content-type: application/x-www-form-urlencoded}}
  then: {status: 415, code: UNSUPPORTED_MEDIA_TYPE}

- name: plain text is 415
  when: {query: '{ hello }', headers: {content-type: text/plain}}
  then: {status: 415, code: UNSUPPORTED_MEDIA_TYPE}

- name: an upload is 415 while uploads are off
  when: {body: '--b--', headers: {content-type: multipart/form-data; boundary=b}}
  then: {status: 415, code: UNSUPPORTED_MEDIA_TYPE}

- name: a gzip body is read
  when: {query: '{ hello }', gzip: true}
  then: {status: 200, upstream: '{"query":"{hello}"}', upstreamHeaders: {content-encoding: absent}}

- name: a gzip body is bounded once inflated
  when: {query: '{ hello }', gzip: true, padding: 5000000}
  then: {status: 413, code: PAYLOAD_TOO_LARGE, message: limits.body}

- name: a body past a proxy's usual buffer is read whole
  when: {query: '{ payroll }', padding: 30000}
  then: {status: 403, code: FORBIDDEN}

- name: a body over the limit is 413
  when: {query: '{ hello }', padding: 70000}
  then: {status: 413, code: PAYLOAD_TOO_LARGE}

- name: a POST without a body is refused
  when: {body: ''}
  then: {status: 400, code: BAD_REQUEST}

- name: a key given twice is refused
  when: {body: '{"query":"{payroll}","query":"{hello}"}'}
  then: {status: 400, code: BAD_REQUEST, message: Duplicate}

- name: a key given twice inside the variables is refused
  when: {body: '{"query":"query($n:Float!){convert(amount:$n)}","variables":{"n":1,"\u006e":10}}'}
  then: {status: 400, code: BAD_REQUEST}

- name: a second JSON value after the first is refused
  when: {body: '{"query":"{hello}"} {"query":"{payroll}"}'}
  then: {status: 400, code: BAD_REQUEST}

- name: half a surrogate pair, which OPA would read as another character, is refused
  when: {body: '{"query":"query($t:String){hello(text:$t)}","variables":{"t":"\ud800"}}'}
  then: {status: 400, code: BAD_REQUEST, message: surrogate}

- name: a key in another case never reaches the upstream
  when: {body: '{"query":"{hello}","Query":"{payroll}","VARIABLES":{"a":1}}'}
  then: {status: 200, upstream: '{"query":"{hello}"}'}
  gateway: {status: 400, code: BAD_REQUEST}

- name: a URL parameter on a POST never reaches the upstream
  when: {query: '{ hello }', parameters: 'query=%7Bpayroll%7D'}
  then: {status: 200, upstream: '{"query":"{hello}"}'}
  gateway: {status: 400, code: BAD_REQUEST}

- name: a document id that we can't resolve is refused beside a harmless query
  when: {body: '{"query":"{hello}","documentId":"payroll-report"}'}
  then: {status: 200, code: PERSISTED_QUERY_NOT_FOUND}
  gateway: {status: 400, code: BAD_REQUEST}

- name: another document's hash is refused beside a harmless query
  when:
    query: '{hello}'
    extensions: {persistedQuery: {version: 1, sha256Hash: 0000000000000000000000000000000000000000000000000000000000000abc}}
  then: {status: 400, code: PERSISTED_QUERY_HASH_MISMATCH}

- name: an unknown hash asks the client for the document
  when:
    extensions: {persistedQuery: {version: 1, sha256Hash: 0000000000000000000000000000000000000000000000000000000000000abc}}
  then: {status: 200, code: PERSISTED_QUERY_NOT_FOUND, message: PersistedQueryNotFound}
  gateway: {status: 400, code: PERSISTED_QUERY_NOT_FOUND, message: PersistedQueryNotFound}

- name: urql's second try may say that the first one missed
  when:
    query: '{hello}'
    extensions: {persistedQuery: {version: 1, miss: true, sha256Hash: 9dd7ff987fac8d0d1979084ebde5ce8bd855cd066d1a34e98432275cc6bc264c}}
  then: {status: 200, upstream: '{"query":"{hello}"}'}

- name: any other member of persistedQuery is refused
  when:
    query: '{hello}'
    extensions: {persistedQuery: {version: 1, id: other, sha256Hash: 9dd7ff987fac8d0d1979084ebde5ce8bd855cd066d1a34e98432275cc6bc264c}}
  then: {status: 400, code: BAD_REQUEST}

- name: a document's own hash is verified, and goes no further
  when:
    query: '{hello}'
    extensions: {persistedQuery: {version: 1, sha256Hash: 9dd7ff987fac8d0d1979084ebde5ce8bd855cd066d1a34e98432275cc6bc264c}}
  then: {status: 200, upstream: '{"query":"{hello}"}'}

- name: a client of the older media type gets 200 for a faulty document
  when: {query: '{ payrol }', headers: {accept: application/json}}
  then: {status: 200, code: GRAPHQL_VALIDATION_FAILED, headers: {content-type: application/json}}
  gateway: {status: 400, code: GRAPHQL_VALIDATION_FAILED}

- name: a client of the newer media type gets 400 for it
  when: {query: '{ payrol }', headers: {accept: 'application/graphql-response+json, application/json'}}
  then: {status: 400, code: GRAPHQL_VALIDATION_FAILED, headers: {content-type: application/graphql-response+json}}

- name: a refused operation in a batch has its own result, and never reaches the upstream
  when: {body: '[{"query":"{hello}"},{"query":"{payroll}"},{"query":"{nope}"}]'}
  then:
    status: 200
    lines: 3
    upstream: '{"query":"{hello}"}'
    audit: {index: 0}
    reply:
      - {data: {upstream: true}}
      - {data: absent, errors: [{extensions: {code: FORBIDDEN}}]}
      - {errors: [{extensions: {code: GRAPHQL_VALIDATION_FAILED}}]}
  gateway: {status: 403, code: FORBIDDEN}

- name: an empty batch is refused
  when: {body: '[]'}
  then: {status: 400, code: BAD_REQUEST}

- name: a batch over the limit is refused whole
  when: {body: '[{},{},{},{},{},{},{},{},{},{},{}]'}
  then: {status: 400, code: LIMIT_EXCEEDED, message: limits.batch}

- name: a credential in a GET's extensions is not recorded
  when: {method: GET, query: '{ hello }', extensions: {token: hunter2}}
  then:
    status: 200
    input: {request: {http: {querystring: {extensions: '[redacted]'}, parsed_body: {extensions: {token: '[redacted]'}}}}}

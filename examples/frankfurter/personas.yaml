# Token claims for `fieldgate playground` and `fieldgate matrix`.
kong_id:
  sub: service-account-kong_id
  azp: kong_id
  realm_access:
    roles: [default-roles-kong]
customer_id:
  sub: service-account-customer_id
  azp: customer_id
  realm_access:
    roles: [default-roles-kong]

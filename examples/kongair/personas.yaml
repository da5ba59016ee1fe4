# Token claims for `fieldgate playground` and `fieldgate matrix`.
traveller:
  sub: traveller
  azp: kongair-app
  customer_id: C1
  tier: basic
gold-traveller:
  sub: gold-traveller
  azp: kongair-app
  customer_id: C2
  tier: gold
  scope: payments:read
agent:
  sub: agent
  azp: kongair-app
  tier: staff
  realm_access:
    roles: [agent]
kiosk:
  sub: kiosk
  azp: kiosk

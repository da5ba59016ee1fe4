package authz

import data.fieldgate

decision := fieldgate.decide(permit, set())

revoked_client := "nobody"

permit contains field if {
	input.identity.client != revoked_client
	some field in input.fields
	not field.name in {"payroll", "margin", "wages", "attachPayslip"}
}

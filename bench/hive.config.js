// Hive Gateway with what it has of the same job: a verified JWT, and a check of each field with its arguments.
const CLOSED = new Set(["Query.payroll", "Booking.margin"]);
const BOUNDED = new Set(["Query.convert", "Query.booking"]);

function argument(field, name, variables) {
  const { value } = field.arguments.find((given) => given.name.value === name);
  return value.kind === "Variable" ? variables[value.name.value] : value.value;
}

function permitted({ user, fieldNode, parentType, executionArgs }) {
  const coordinate = `${parentType.name}.${fieldNode.name.value}`;
  if (!user?.realm_access.roles.includes("traveller") || CLOSED.has(coordinate)) return false;
  if (BOUNDED.has(coordinate)) return Number(argument(fieldNode, "amount", executionArgs.variableValues)) > 5;
  return coordinate !== "Query.customer" || argument(fieldNode, "id", executionArgs.variableValues) === user.sub;
}

const { createRemoteJwksSigningKeyProvider } = await import("@graphql-hive/gateway");
const { GraphQLError } = await import("graphql");
const issuer = process.env.BENCH_ISSUER;

export const gatewayConfig = {
  proxy: { endpoint: `${issuer}/graphql` },
  schema: process.env.BENCH_SCHEMA,
  logging: "error",
  jwt: {
    signingKeyProviders: [createRemoteJwksSigningKeyProvider({ jwksUri: `${issuer}/keys` })],
    tokenVerification: { issuer, audience: "fieldgate", algorithms: ["RS256"] },
    forward: { payload: false },
  },
  genericAuth: {
    mode: "protect-all",
    resolveUserFn: (context) => context.jwt?.payload,
    validateUser: (field) => (permitted(field) ? undefined : new GraphQLError("Not allowed")),
  },
};

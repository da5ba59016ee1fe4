// A load is a schema, a number of callers, and request bodies in which # stands for a number that is new each time.
import { readFileSync, writeFileSync } from "node:fs";
import { buildClientSchema, printSchema } from "graphql";
import { HERE, OUT } from "./processes.js";

export const SMALL_SCHEMA = `${HERE}schema.graphql`;

/** Printed from the introspection result, because the published SDL repeats two fields, which two of the peers refuse. */
export function githubSchema() {
  const result = JSON.parse(readFileSync(`${HERE}node_modules/@octokit/graphql-schema/schema.json`, "utf8"));
  writeFileSync(`${OUT}/github.graphql`, printSchema(buildClientSchema(result.data ?? result)));
  return `${OUT}/github.graphql`;
}

const PARTS = [
  "id code seat price",
  "passenger { id name email }",
  "flight { id number departs arrives }",
  "flight { from { code name city } }",
  "flight { to { code name city } }",
];
const ROOTS = {
  1: (amount) => `convert(amount: ${amount}, from: "EUR", to: "CHF")`,
  22: (amount) => `booking(amount: ${amount}) { ${PARTS.join(" ")} }`,
};
const GITHUB = `query Issues($owner: String!, $name: String!) { repository(owner: $owner, name: $name) {
  id name description stargazerCount owner { login }
  issues(first: 20) { totalCount pageInfo { hasNextPage endCursor }
    nodes { number title createdAt author { login } labels(first: 5) { nodes { name color } } } } } }`;

export const body = (query, variables = "{}") => `{"query":${JSON.stringify(query)},"variables":${variables}}`;
const withVariable = (size, amount) =>
  body(`query Q($amount: Float!) { ${ROOTS[size]("$amount")} }`, `{"amount":${amount}}`);

function mixedOperation(index) {
  const chosen = PARTS.filter((_, part) => ((index % 31) + 1) & (1 << part));
  return body(`query Op${index} { booking(amount: ${10 + index}) { ${chosen.join(" ")} } }`);
}

export const LOADS = [
  ...[1, 22].flatMap((size) => [
    { name: `repeated-${size}`, bodies: [withVariable(size, 10)] },
    { name: `argument-${size}`, bodies: [withVariable(size, "#")] },
    { name: `document-${size}`, bodies: [body(`query Q { ${ROOTS[size]("#")} }`)] },
  ]),
  { name: "mix", callers: 1000, bodies: Array.from({ length: 100 }, (_, index) => mixedOperation(index)) },
  { name: "github", github: true, bodies: [body(GITHUB, '{"owner":"octo","name":"demo"}')] },
];

/** Every peer that authorizes must refuse each of these. */
export const FORBIDDEN = [
  withVariable(1, 5),
  body(`{ ${ROOTS[22](5)} }`),
  body("{ p: payroll }"),
  body('{ customer(id: "x") { id } }'),
];

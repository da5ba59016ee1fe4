// The reference server of GraphQL over HTTP. Every field is null, but for `hello`.
// Usage: node server.js SCHEMA_FILE [PORT]
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { buildSchema } from "graphql";
import { createHandler } from "graphql-http/lib/use/http";

const schema = () => buildSchema(readFileSync(process.argv[2], "utf8"));
const server = createServer(createHandler({ schema, rootValue: { hello: "world" } }));

server.listen(Number(process.argv[3] ?? 0), "127.0.0.1", () =>
  console.log(`http://127.0.0.1:${server.address().port}/graphql`),
);

// Stands in for the GraphQL API: one fixed customer, and the names of the headers that got this far.
import { createServer } from "node:http";

const server = createServer((request, response) => {
  const data = { customer: { name: "Acme", balance: 120.5 } };
  const extensions = { headersSeen: Object.keys(request.headers) };
  response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify({ data, extensions }));
});

server.listen(Number(process.argv[2] ?? 4000), "127.0.0.1", () => console.log(`listening on ${server.address().port}`));

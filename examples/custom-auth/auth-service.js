// A company's own auth service, on loopback. It says who holds a token, and who may see which customer.
import { createServer } from "node:http";

const users = new Map([
  ["ada-token", { userId: "u1", name: "Ada", customers: ["1001", "1002"] }],
  ["bo-token", { userId: "u2", name: "Bo", customers: ["1002"] }],
]);

function answer(request) {
  const { pathname, searchParams } = new URL(request.url, "http://localhost");
  if (pathname === "/validate") {
    const user = users.get(request.headers["x-auth-token"]);
    return user ? [200, { userId: user.userId, name: user.name }] : [401, { error: "unknown token" }];
  }
  if (pathname === "/permission") {
    const user = [...users.values()].find(({ userId }) => userId === searchParams.get("userId"));
    return [200, { allowed: user?.customers.includes(searchParams.get("custId")) ?? false }];
  }
  return [404, { error: "not found" }];
}

const server = createServer((request, response) => {
  const [status, body] = answer(request);
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
});

server.listen(Number(process.argv[2] ?? 4100), "127.0.0.1", () => console.log(`listening on ${server.address().port}`));

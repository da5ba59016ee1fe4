// GraphQL Yoga and graphql-ws at /graphql. Under /test, a test makes events happen and asks what has arrived.
import { createHash } from "node:crypto";
import { EventEmitter, on, once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { useDeferStream } from "@graphql-yoga/plugin-defer-stream";
import { parse, subscribe } from "graphql";
import { useServer } from "graphql-ws/use/ws";
import { createSchema, createYoga } from "graphql-yoga";
import { WebSocketServer } from "ws";

const events = new EventEmitter().setMaxListeners(100);
let seen = { operations: [], sockets: [], appended: [], files: [] };
let latestConnection;
let sales = 0;

async function describe(file) {
  const digest = createHash("sha256").update(Buffer.from(await file.arrayBuffer()));
  seen.files.push(file.name);
  return `${file.name} ${file.type} ${digest.digest("hex")}`;
}

const schema = createSchema({
  typeDefs: readFileSync(new URL("../../resources/clients/schema.graphql", import.meta.url), "utf8"),
  resolvers: {
    Query: { hello: (_, { text }) => `hello ${text ?? "you"}`, book: () => ({ title: "Emma", margin: 3 }) },
    Book: { review: () => once(events, "review").then(() => "Fine") },
    Mutation: {
      async append(_, { text, delay }) {
        await new Promise((resolve) => setTimeout(resolve, delay));
        seen.appended.push(text);
        return [...seen.appended];
      },
      attach: (_, { file, more }) => Promise.all([file, ...(more ?? [])].map(describe)),
    },
    Subscription: { sales: { subscribe: () => on(events, "sale"), resolve: ([sale]) => sale } },
  },
});

const yoga = createYoga({
  schema,
  logging: false,
  plugins: [useDeferStream(), { onParams: ({ params }) => void seen.operations.push(params) }],
});

// Only Apollo's router serves Apollo's multipart subscriptions, so their framing is written out here.
async function multipartSubscription(request, response) {
  const params = await json(request);
  seen.operations.push(params);
  const results = await subscribe({ schema, document: parse(params.query) });
  response.on("close", () => results.return());
  response.writeHead(200, { "content-type": 'multipart/mixed;boundary="graphql";subscriptionSpec=1.0' });
  response.write("\r\n--graphql");
  for await (const payload of results) {
    response.write(`\r\ncontent-type: application/json\r\n\r\n${JSON.stringify({ payload })}\r\n--graphql`);
  }
}

const controls = {
  "/test/seen": () => {},
  "/test/sell": () => events.emit("sale", { number: ++sales, margin: 9 }),
  "/test/review": () => events.emit("review"),
  "/test/drop": () => {
    for (const socket of sockets.clients) socket.terminate();
  },
  "/test/reset": () => {
    seen = { operations: [], sockets: [], appended: [], files: [] };
    sales = 0;
  },
};

const server = createServer((request, response) => {
  if (request.url in controls) {
    controls[request.url]();
    const now = { subscriptions: events.listenerCount("sale"), bytes: latestConnection?.bytesRead };
    return response.end(JSON.stringify({ ...seen, ...now }));
  }
  latestConnection = request.socket;
  return (request.headers.accept?.includes("subscriptionSpec") ? multipartSubscription : yoga)(request, response);
});

const sockets = new WebSocketServer({ server, path: "/graphql" });
useServer(
  {
    schema,
    onConnect: ({ connectionParams, extra }) =>
      void seen.sockets.push({ connectionParams, headers: extra.request.headers }),
    onSubscribe: (_context, _id, payload) => void seen.operations.push(payload),
  },
  sockets,
);

server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));

import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { bearer, codeOf, revoke, subscriptions, until, upstream, url, watcher } from "./rig.js";

const SALES = "subscription { sales { number } }";

function connect(t, options) {
  const client = createClient({
    url: url.replace("http", "ws"),
    webSocketImpl: WebSocket,
    retryAttempts: 0,
    ...options,
  });
  t.after(() => client.dispose());
  return client;
}

function watch(client, query) {
  const seen = watcher();
  seen.stop = client.subscribe({ query }, seen);
  return seen;
}

const as = (options) => ({ connectionParams: () => ({ Authorization: bearer(options) }) });
const retrying = { retryAttempts: 5, retryWait: async () => {} };

test("a token in connection_init reaches the upstream, and nothing else in it does", async (t) => {
  const token = bearer();
  const sales = watch(
    connect(t, { connectionParams: { Authorization: token, token: "another", role: "admin" } }),
    SALES,
  );
  await subscriptions(1);
  const { sockets } = await upstream("sell");

  await until(() => sales.results.length);
  assert.deepEqual(sales.results, [{ data: { sales: { number: 1 } } }]);
  assert.deepEqual(sockets[0].connectionParams, { Authorization: token });
  assert.equal(sockets[0].headers.authorization, token);
  sales.stop();
  await subscriptions(0);
});

test("a token in the upgrade serves queries and mutations too", async (t) => {
  class WithToken extends WebSocket {
    constructor(address, protocol) {
      super(address, protocol, { headers: { authorization: bearer() } });
    }
  }
  const client = connect(t, { webSocketImpl: WithToken });
  const operations = [watch(client, "{ hello }"), watch(client, 'mutation { append(text: "a") }')];

  await until(() => operations.every((it) => it.done));
  assert.deepEqual(
    operations.flatMap((it) => it.results),
    [{ data: { hello: "hello you" } }, { data: { append: ["a"] } }],
  );
});

test("without a token the socket is closed, and the upstream hears nothing", async (t) => {
  const sales = watch(connect(t), SALES);

  await until(() => sales.failure);
  assert.equal(sales.failure.code, 4403);
  assert.deepEqual((await upstream()).sockets, []);
});

test("a refusal ends that operation only", async (t) => {
  const client = connect(t, as());
  const sales = watch(client, SALES);
  const refused = [watch(client, "subscription { wages }"), watch(client, "{ payroll }")];
  await until(() => refused.every((it) => it.failure));
  await subscriptions(1);
  const { operations } = await upstream("sell");

  await until(() => sales.results.length);
  for (const { failure } of refused) assert.equal(codeOf({ errors: failure }), "FORBIDDEN");
  assert.equal(operations.length, 1);
});

test("in filter mode every event comes without its denied fields", async (t) => {
  const sales = watch(connect(t, as()), "subscription { sales { number margin } }");
  await subscriptions(1);
  await upstream("sell");
  const { operations } = await upstream("sell");

  await until(() => sales.results.length === 2);
  assert.deepEqual(sales.results[1].data, { sales: { number: 2, margin: null } });
  assert.deepEqual(sales.results.map(codeOf), ["FORBIDDEN", "FORBIDDEN"]);
  assert.doesNotMatch(operations[0].query, /\bmargin/);
});

test("the socket closes when its token expires, and the client goes on with a new one", async (t) => {
  const lifetimes = [5, 3600];
  const closes = [];
  const client = connect(t, {
    ...retrying,
    connectionParams: () => ({ authorization: bearer({ seconds: lifetimes.shift() }) }),
    on: { closed: (event) => closes.push(`${event.code} ${event.reason}`) },
  });
  const sales = watch(client, SALES);
  await until(async () => (await upstream()).operations.length === 2);
  await subscriptions(1);
  await upstream("sell");

  await until(() => sales.results.length);
  assert.deepEqual(closes, ["4403 UNAUTHENTICATED: The token has expired"]);
});

test("a mutation that outlasts its token is not sent again with the next one", async (t) => {
  const lifetimes = [5, 3600];
  const client = connect(t, {
    ...retrying,
    connectionParams: () => ({ authorization: bearer({ seconds: lifetimes.shift() }) }),
  });
  const mutation = watch(client, 'mutation { append(text: "once", delay: 600000) }');

  await until(() => mutation.failure);
  assert.equal(codeOf({ errors: mutation.failure }), "UNAUTHENTICATED");
  assert.equal((await upstream()).operations.length, 1);
});

test("a reload ends the subscriptions that it revokes, and no others", async (t) => {
  const [kept, revoked] = ["shop", "former-ws"].map((client) => watch(connect(t, as({ client })), SALES));
  await subscriptions(2);
  revoke("former-ws");
  await until(() => revoked.failure);
  await subscriptions(1);
  await upstream("sell");

  await until(() => kept.results.length);
  assert.equal(codeOf({ errors: revoked.failure }), "FORBIDDEN");
  assert.deepEqual(revoked.results, []);
});

test("the client subscribes again when the upstream's socket breaks", async (t) => {
  const sales = watch(connect(t, { ...as(), ...retrying }), SALES);
  await subscriptions(1);
  await upstream("drop");
  await until(async () => (await upstream()).operations.length === 2);
  await subscriptions(1);
  await upstream("sell");

  await until(() => sales.results.length);
  assert.equal(sales.failure, undefined);
});

test("a frame past limits.socket-message closes the socket", async (t) => {
  const query = watch(connect(t, as()), `{ hello ${" ".repeat(140_000)} }`);

  await until(() => query.failure);
  assert.equal(query.failure.code, 1009);
});

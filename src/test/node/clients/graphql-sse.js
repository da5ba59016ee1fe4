import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "graphql-sse";
import { bearer, revoke, subscriptions, until, upstream, url, watcher } from "./rig.js";

const SALES = "subscription { sales { number } }";

function watch(t, query, headers) {
  const client = createClient({ url, headers, retryAttempts: 1, retry: async () => {} });
  const seen = watcher();
  seen.stop = client.subscribe({ query }, seen);
  t.after(() => client.dispose());
  return seen;
}

test("each event arrives while the stream is open, and leaving ends the upstream's subscription", async (t) => {
  const sales = watch(t, SALES, { authorization: bearer() });
  await subscriptions(1);
  for (const count of [1, 2]) {
    await upstream("sell");
    await until(() => sales.results.length === count);
  }

  assert.deepEqual(sales.results[1], { data: { sales: { number: 2 } } });
  sales.stop();
  await subscriptions(0);
});

test("a denied field refuses the subscription, even in filter mode", async (t) => {
  const sales = watch(t, "subscription { sales { number margin } }", { authorization: bearer() });

  await until(() => sales.failure);
  assert.equal(sales.failure.response.status, 403);
  assert.deepEqual((await upstream()).operations, []);
});

test("a filtered query is answered as events", async (t) => {
  const query = watch(t, "{ hello payroll }", { authorization: bearer() });

  await until(() => query.done);
  assert.deepEqual(query.results[0].data, { hello: "hello you", payroll: null });
});

test("the stream ends when its token expires, and the client goes on with a new one", async (t) => {
  const lifetimes = [5, 3600];
  const sales = watch(t, SALES, () => ({ authorization: bearer({ seconds: lifetimes.shift() }) }));
  await until(async () => (await upstream()).operations.length === 2);
  await subscriptions(1);
  await upstream("sell");

  await until(() => sales.results.length);
  assert.equal(sales.failure, undefined);
});

test("a reload ends the streams that it revokes, and no others", async (t) => {
  const [kept, revoked] = ["shop", "former-sse"].map((client) =>
    watch(t, SALES, { authorization: bearer({ client }) }),
  );
  await subscriptions(2);
  revoke("former-sse");
  await until(() => revoked.failure);
  await subscriptions(1);
  await upstream("sell");

  await until(() => kept.results.length);
  assert.equal(revoked.failure.response.status, 403);
});

test("streams are bounded by limits.streams", async (t) => {
  const open = () => watch(t, SALES, { authorization: bearer() });
  const running = [open(), open(), open()];
  await subscriptions(running.length);
  const extra = open();

  await until(() => extra.failure);
  assert.equal(extra.failure.response.status, 503);
});

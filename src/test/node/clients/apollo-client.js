import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { Defer20220824Handler } from "@apollo/client/incremental";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { bearer, revoke, subscriptions, until, upstream, url, watcher } from "./rig.js";

const SALES = gql("subscription { sales { number } }");
const DEFERRED = gql("{ book { title ... @defer { review } } }");

/** `sent` gets the method and the length of each request that the client makes. */
function apollo({ Link = HttpLink, before, token, sent = [] } = {}) {
  const http = new Link({
    uri: url,
    headers: { authorization: bearer(token) },
    fetch(target, options) {
      sent.push({ method: options.method, body: options.body && JSON.parse(options.body) });
      return fetch(target, options);
    },
  });
  const plain = { fetchPolicy: "no-cache", errorPolicy: "all" };
  return new ApolloClient({
    link: before ? before.concat(http) : http,
    cache: new InMemoryCache(),
    incrementalHandler: new Defer20220824Handler(),
    defaultOptions: { query: plain, watchQuery: plain },
  });
}

function watch(t, observable) {
  const seen = watcher();
  const subscription = observable.subscribe(seen);
  t.after(() => subscription.unsubscribe());
  return seen;
}

const hasFailed = (seen) => seen.failure ?? seen.results.at(-1)?.error;
const persisted = (options) =>
  new PersistedQueryLink({ sha256: (text) => createHash("sha256").update(text).digest("hex"), ...options });

test("a refusal reaches the application as a GraphQL error", async () => {
  const { error } = await apollo().query({ query: gql("{ payroll }") });

  assert.equal(error.errors[0].extensions.coordinate, "Query.payroll");
});

test("each operation of a batch has its own verdict", async () => {
  const sent = [];
  const client = apollo({ Link: BatchHttpLink, sent });
  const queries = ["{ hello }", "{ payroll }", "{ book { title margin } }"];
  const [allowed, refused, filtered] = await Promise.all(queries.map((query) => client.query({ query: gql(query) })));

  assert.deepEqual(
    sent.map((it) => it.body.length),
    [3],
  );
  assert.deepEqual(allowed.data, { hello: "hello you" });
  assert.equal(refused.error.errors[0].extensions.code, "FORBIDDEN");
  assert.deepEqual(filtered.data.book, { __typename: "Book", title: "Emma", margin: null });
  const { operations } = await upstream();
  assert.equal(operations.length, 2);
  assert.doesNotMatch(JSON.stringify(operations), /\b(payroll|margin)/);
});

test("the mutations of a batch run in order", async () => {
  const client = apollo({ Link: BatchHttpLink });
  const mutations = ['mutation { append(text: "slow", delay: 200) }', 'mutation { append(text: "quick") }'];
  const results = await Promise.all(mutations.map((mutation) => client.mutate({ mutation: gql(mutation) })));

  assert.deepEqual(results[1].data.append, ["slow", "quick"]);
});

test("a persisted query is sent whole once, and then by its hash, which the upstream never gets", async () => {
  const sent = [];
  const client = apollo({ before: persisted({ useGETForHashedQueries: true }), sent });
  const query = gql("query Persisted($text: String) { hello(text: $text) }");
  await client.query({ query, variables: { text: "Ann" } });
  const { data } = await client.query({ query, variables: { text: "Zoë; & co" } });

  assert.deepEqual(data, { hello: "hello Zoë; & co" });
  assert.deepEqual(
    sent.map((it) => it.method),
    ["GET", "POST", "GET"],
  );
  assert.doesNotMatch(JSON.stringify((await upstream()).operations), /persistedQuery/);
});

test("persisted queries work in a batch, and a stored one is still decided each time", async () => {
  const sent = [];
  const client = apollo({ Link: BatchHttpLink, before: persisted(), sent });
  const both = () =>
    Promise.all(["query A { hello }", "query B { payroll }"].map((it) => client.query({ query: gql(it) })));
  await both();
  const [allowed, refused] = await both();

  assert.deepEqual(
    sent.at(-1).body.map((it) => it.query),
    [undefined, undefined],
  );
  assert.deepEqual(allowed.data, { hello: "hello you" });
  assert.equal(refused.error.errors[0].extensions.code, "FORBIDDEN");
});

test("the first part of a deferred reply arrives before the upstream has the second", async (t) => {
  const book = watch(t, apollo().watchQuery({ query: DEFERRED }));
  await until(() => book.results.at(-1)?.data?.book.title === "Emma");
  assert.equal(book.results.at(-1).data.book.review, undefined);

  await upstream("review");
  await until(() => book.results.at(-1).data.book.review === "Fine");
});

test("a denied deferred field never reaches the upstream", async () => {
  const { error } = await apollo().query({ query: gql("{ book { title ... @defer { margin } } }") });

  assert.equal(error.errors[0].extensions.coordinate, "Book.margin");
  assert.deepEqual((await upstream()).operations, []);
});

test("a deferred reply and a multipart subscription break off when their token expires", async (t) => {
  const client = apollo({ token: { seconds: 5 } });
  const book = watch(t, client.watchQuery({ query: DEFERRED }));
  const sales = watch(t, client.subscribe({ query: SALES }));
  await subscriptions(1);

  await until(() => hasFailed(book) && hasFailed(sales));
  assert.ok(book.results.some((it) => it.data?.book.title === "Emma"));
  await subscriptions(0);
});

test("a multipart subscription streams until a reload revokes it", async (t) => {
  const sales = watch(t, apollo({ token: { client: "former-apollo" } }).subscribe({ query: SALES }));
  await subscriptions(1);
  await upstream("sell");
  await until(() => sales.results.length);
  assert.equal(sales.results[0].data.sales.number, 1);

  revoke("former-apollo");
  await until(() => hasFailed(sales));
  await subscriptions(0);
});

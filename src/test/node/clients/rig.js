// What the client tests share. ClientsIT starts the sidecar and server.js, and says where they are.
import assert from "node:assert/strict";
import { createHmac, randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { beforeEach } from "node:test";
import { setTimeout } from "node:timers/promises";

const rig = JSON.parse(process.argv[2]);
export const url = rig.url;

export function bearer({ client = "shop", seconds = 3600 } = {}) {
  const exp = Math.ceil(Date.now() / 1000) + seconds;
  const claims = { iss: rig.issuer, aud: "fieldgate", typ: "Bearer", sub: client, azp: client, jti: randomUUID(), exp };
  const signed = [{ alg: "HS256" }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `Bearer ${signed}.${createHmac("sha256", rig.secret).update(signed).digest("base64url")}`;
}

export const upstream = (control = "seen") => fetch(new URL(`/test/${control}`, rig.upstream)).then((it) => it.json());

export async function until(condition) {
  const deadline = Date.now() + 20_000;
  while (!(await condition())) {
    assert.ok(Date.now() < deadline, `never true: ${condition}`);
    await setTimeout(20);
  }
}

export const subscriptions = (count) => until(async () => (await upstream()).subscriptions === count);

export function revoke(client) {
  const policy = readFileSync(rig.policy, "utf8");
  writeFileSync(rig.policy, policy.replace(/revoked_client := ".*"/, `revoked_client := "${client}"`));
}

/** An observer that notes all that it is told. */
export function watcher() {
  const noted = { results: [], failure: undefined, done: false };
  return Object.assign(noted, {
    next: (result) => noted.results.push(result),
    error: (failure) => Object.assign(noted, { failure }),
    complete: () => Object.assign(noted, { done: true }),
  });
}

export const codeOf = (result) => result.errors[0].extensions.code;

beforeEach(async () => {
  await subscriptions(0);
  await upstream("reset");
});

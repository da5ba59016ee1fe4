// Putting one load on one peer. A wrong reply ends the run: a refusal is fast too.
import { execFile } from "node:child_process";
import { truncateSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { cpu, HERE, memory, OUT } from "./processes.js";
import { REPLY } from "./world.js";

export const FIXED_RATE = 200;
let serial = 10;

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1) + 0.5)];
export const median = (values) => percentile(values, 0.5);

/** As fast as the peer answers, on a fixed number of connections. */
export async function saturate(peer, load, seconds, connections = 32) {
  writeFileSync(`${OUT}/bodies.txt`, `${load.bodies.join("\n")}\n`);
  const flags = [
    "-t1",
    `-c${connections}`,
    `-d${seconds}s`,
    "--timeout",
    "30s",
    "-s",
    `${HERE}load.lua`,
    peer.url,
    "--",
  ];
  const script = [`${OUT}/bodies.txt`, `${OUT}/tokens.txt`, load.callers ?? 1, serial, REPLY];
  const before = cpu(peer.children);
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(peak, memory(peer.children));
  }, 500);
  const { stdout } = await promisify(execFile)(process.env.BENCH_WRK, [...flags, ...script]).finally(() =>
    clearInterval(sampler),
  );
  const { requests, micros, failed } = JSON.parse(stdout.trim().split("\n").at(-1));
  if (failed > 0) throw new Error(`${load.name}: ${failed} of ${requests} replies from ${peer.url} were wrong`);
  const figures = { rate: (requests * 1e6) / micros, cpu: (cpu(peer.children) - before) / requests, memory: peak };
  serial += requests + 2 * connections;
  if (peer.audit) truncateSync(peer.audit);
  await settle(peer);
  return figures;
}

/** Waits until the peer has worked off what wrk left behind, which would slow the next one down. */
async function settle(peer) {
  for (let tries = 0, before = -1e6; tries < 300 && cpu(peer.children) - before > 30_000; tries++) {
    before = cpu(peer.children);
    await sleep(100);
  }
}

export function post(peer, token, body, agent) {
  const headers = { "content-type": "application/json", authorization: `Bearer ${token}` };
  return new Promise((resolve, reject) => {
    const sent = request(peer.url, { method: "POST", headers, agent }, (response) => {
      const chunks = [];
      response.on("data", (chunk) => chunks.push(chunk));
      response.on("end", () => resolve(response.statusCode === 200 && Buffer.concat(chunks).toString() === REPLY));
    });
    sent.on("error", reject).end(body);
  });
}

/** Sends on a clock, whether or not earlier replies have come, so that a stall shows in every request that it delays. */
export async function latency(world, peer, load, seconds) {
  const agent = new Agent({ keepAlive: true });
  const pick = (items, count = items.length) => items[Math.floor(Math.random() * count)];
  const timed = async () => {
    const [token, body] = [pick(world.tokens, load.callers ?? 1), pick(load.bodies).replace("#", ++serial)];
    const sentAt = performance.now();
    if (!(await post(peer, token, body, agent))) throw new Error(`${load.name}: a wrong reply from ${peer.url}`);
    return performance.now() - sentAt;
  };
  const [times, startAt] = [[], performance.now()];
  for (let sent = 0; sent < FIXED_RATE * seconds; sent++) {
    await sleep(Math.max(0, startAt + (sent * 1000) / FIXED_RATE - performance.now()));
    times.push(timed());
  }
  const millis = await Promise.all(times).finally(() => agent.destroy());
  return { p50: median(millis), p99: percentile(millis, 0.99) };
}

// Starting, measuring and stopping the programs under test.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const HERE = fileURLToPath(new URL(".", import.meta.url));
export const OUT = fileURLToPath(new URL("../target/bench", import.meta.url));

const MICROSECONDS_PER_TICK = 10_000;
const running = new Set();

process.on("exit", () => {
  for (const child of running) child.kill();
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));

export function start(name, command, args, env = {}) {
  const log = openSync(`${OUT}/${name}.log`, "a");
  const child = spawn(command, args, { cwd: HERE, env: { ...process.env, ...env }, stdio: ["ignore", log, log] });
  running.add(child);
  child.on("exit", () => running.delete(child));
  return child;
}

export async function stop(children) {
  const alive = children.filter((child) => running.has(child));
  await Promise.all(alive.map((child) => child.kill() && once(child, "exit")));
}

export const stopAll = () => stop([...running]);

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

export async function waitFor(url, children) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(20)) {
    if ((await fetch(url).catch(() => null))?.ok) return;
    if (children.some((child) => !running.has(child))) break;
  }
  throw new Error(`${url} did not come up; the logs are in ${OUT}`);
}

function family(pid) {
  const children = readdirSync(`/proc/${pid}/task`).flatMap((task) => {
    try {
      return readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").split(" ").filter(Boolean);
    } catch {
      return []; // That thread has just ended.
    }
  });
  return [pid, ...children.flatMap(family)];
}

function total(children, file, figure) {
  return children
    .flatMap((child) => family(child.pid))
    .reduce((sum, pid) => sum + figure(readFileSync(`/proc/${pid}/${file}`, "utf8")), 0);
}

/** User and system time of the programs and all their children, in microseconds. */
export function cpu(children) {
  return total(children, "stat", (stat) => {
    const [user, system] = stat.split(") ")[1].split(" ").slice(11, 13);
    return (Number(user) + Number(system)) * MICROSECONDS_PER_TICK;
  });
}

/** The CPU time that a virtual machine's host has given to others since it booted, in seconds. */
export function stolen() {
  return (Number(readFileSync("/proc/stat", "utf8").split(/\s+/)[8]) * MICROSECONDS_PER_TICK) / 1e6;
}

/** Their resident memory, in MB of a million bytes. */
export function memory(children) {
  return total(children, "status", (status) => (Number(/VmRSS:\s+(\d+)/.exec(status)?.[1] ?? 0) * 1024) / 1e6);
}

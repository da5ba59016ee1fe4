// Every peer under every load, warm and interleaved.
import { FORBIDDEN, githubSchema, LOADS, SMALL_SCHEMA } from "./loads.js";
import { FIXED_RATE, latency, median, post, saturate } from "./measure.js";
import { PEERS } from "./peers.js";
import { stop } from "./processes.js";

/** Seconds for those that compile themselves as they run, as a share of --warm. */
const WARMTH = { fieldgate: 1, hive: 0.4, kong: 0, nginx: 0 };

export async function warm(peer, loads, seconds) {
  for (const load of [...loads, ...loads])
    await saturate(peer, load, Math.max(1, Math.round(seconds / (2 * loads.length))));
}

async function checkRefuses(world, name, peer) {
  for (const body of name === "nginx" ? [] : FORBIDDEN) {
    if (await post(peer, world.tokens[0], body)) throw new Error(`${name} forwarded ${body}`);
  }
}

async function compareOn(world, schema, loads, options) {
  if (loads.length === 0) return [];
  const peers = [];
  for (const name of options.peers ?? Object.keys(PEERS)) {
    console.error(`Warming ${name} on ${schema}`);
    const peer = { name, ...(await PEERS[name](world, schema)) };
    // Alone, so that a peer which reads the schema on first use does that once.
    await post(peer, world.tokens[0], loads[0].bodies[0].replace("#", "10"));
    if (schema === SMALL_SCHEMA) await checkRefuses(world, name, peer);
    await warm(
      peer,
      WARMTH[name] > 0 ? loads : loads.slice(0, 1),
      (WARMTH[name] * options.warm) / (loads.length > 1 ? 1 : 2),
    );
    peers.push(peer);
  }
  const cells = loads.flatMap((load) => peers.map((peer) => ({ load, peer, rounds: [] })));
  for (let round = 1; round <= options.rounds; round++) {
    console.error(`Round ${round} of ${options.rounds}`);
    for (const cell of cells) cell.rounds.push(await saturate(cell.peer, cell.load, options.seconds));
  }
  const rows = [];
  for (const { load, peer, rounds } of cells) {
    const rates = rounds.map((round) => round.rate);
    rows.push({
      load: load.name,
      peer: peer.name,
      rate: median(rates),
      slowest: Math.min(...rates),
      fastest: Math.max(...rates),
      cpu: median(rounds.map((round) => round.cpu)),
      memory: Math.max(...rounds.map((round) => round.memory)),
      ...(median(rates) > FIXED_RATE ? await latency(world, peer, load, options.seconds) : {}),
    });
  }
  await stop(peers.flatMap((peer) => peer.children));
  return rows;
}

const chosen = (options, github) =>
  LOADS.filter((load) => Boolean(load.github) === github && (options.loads?.includes(load.name) ?? true));

export const compare = (world, options) => compareOn(world, SMALL_SCHEMA, chosen(options, false), options);

export const github = (world, options) => compareOn(world, githubSchema(), chosen(options, true), options);

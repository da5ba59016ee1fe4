// Fieldgate alone: its start, its growth at ten times the size, and its memory over time.
import { readFileSync, writeFileSync } from "node:fs";
import { warm } from "./compare.js";
import { body, githubSchema, LOADS, SMALL_SCHEMA } from "./loads.js";
import { median, saturate } from "./measure.js";
import { PEERS } from "./peers.js";
import { memory, OUT, stop } from "./processes.js";

const STARTS = 5;
const SMALL_LOADS = LOADS.filter((load) => !load.github);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function timeStarts(world, schema) {
  const starts = [];
  for (let run = 0; run < STARTS; run++) {
    const before = performance.now();
    const peer = await PEERS.fieldgate(world, schema);
    starts.push({ seconds: (performance.now() - before) / 1000, memory: memory(peer.children) });
    await stop(peer.children);
  }
  const seconds = starts.map((start) => start.seconds);
  return {
    seconds: median(seconds),
    slowest: Math.max(...seconds),
    memory: median(starts.map((start) => start.memory)),
  };
}

/** The small schema, with this many more types of ten fields and a root field for each. */
function widened(types) {
  const fields = times(10, (field) => `f${field}: Int`).join(" ");
  const more = times(
    types,
    (type) => `type T${type} { ${fields} } extend type Query { t${type}(amount: Float): T${type} }`,
  );
  writeFileSync(`${OUT}/wide-${types}.graphql`, readFileSync(SMALL_SCHEMA, "utf8") + more.join("\n"));
  return `${OUT}/wide-${types}.graphql`;
}

export async function startUp(world) {
  const schemas = {
    small: SMALL_SCHEMA,
    GitHub: githubSchema(),
    "300 types": widened(300),
    "3,000 types": widened(3000),
  };
  const rows = [];
  for (const [name, schema] of Object.entries(schemas))
    rows.push({ schema: name, ...(await timeStarts(world, schema)) });
  return rows;
}

function wideLoad(roots) {
  const selections = times(
    roots,
    (type) => `t${type}(amount: $amount) { ${times(9, (field) => `f${field}`).join(" ")} }`,
  );
  return {
    name: `${roots * 10} fields`,
    bodies: [body(`query($amount: Float) { ${selections.join(" ")} }`, '{"amount":#}')],
  };
}

function longLoad(kilobytes) {
  const text = `{"text":"#${"x".repeat(kilobytes * 1000)}"}`;
  return { name: `${kilobytes} kB body`, bodies: [body("query($text: String) { echo(text: $text) }", text)] };
}

/** No load here can use a cached decision. Each grows in a process of its own, so that its memory is its own. */
export async function scale(world, options) {
  const argument = LOADS.find((load) => load.name === "argument-1");
  const pairs = [
    [10, 100].map((roots) => ({ load: wideLoad(roots), connections: 8 })),
    [100, 1000].map((kilobytes) => ({ load: longLoad(kilobytes), connections: 8 })),
    [32, 320].map((connections) => ({ load: { ...argument, name: `${connections} connections` }, connections })),
  ];
  const rows = [];
  for (const pair of pairs) {
    const peer = await PEERS.fieldgate(world, widened(300));
    for (const { load, connections } of pair) {
      await saturate(peer, load, Math.ceil(options.warm / (load === pair[0].load ? 2 : 8)), connections);
      rows.push({ load: load.name, ...(await saturate(peer, load, 2 * options.seconds, connections)) });
    }
    await stop(peer.children);
  }
  return rows;
}

/** Each minute goes through all the loads, so every cache is full and turning over. */
export async function soak(world, options) {
  const peer = await PEERS.fieldgate(world, SMALL_SCHEMA);
  await warm(peer, SMALL_LOADS, 0);
  const rows = [];
  for (let minute = 1; minute <= options.minutes; minute++) {
    const figures = [];
    for (const load of SMALL_LOADS) figures.push(await saturate(peer, load, Math.ceil(60 / SMALL_LOADS.length)));
    rows.push({ minute, memory: Math.max(...figures.map((figure) => figure.memory)) });
    console.error(`Minute ${minute}: ${Math.round(rows.at(-1).memory)} MB`);
  }
  await stop(peer.children);
  return rows;
}

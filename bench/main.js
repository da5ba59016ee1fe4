import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { compare, github } from "./compare.js";
import { scale, soak, startUp } from "./growth.js";
import { OUT, stolen, stopAll } from "./processes.js";
import { chart, report } from "./report.js";
import { startWorld } from "./world.js";

const USAGE = `Usage: bench/run [PART...] [--loads A,B] [--peers A,B] [--rounds N] [--seconds N] [--warm N] [--minutes N]

Parts: github compare start scale soak (all without any; about 25 minutes)
The figures go to standard output, and to results.json and throughput.svg in target/bench.`;

const parts = { github, compare, start: startUp, scale, soak };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    loads: { type: "string" },
    peers: { type: "string" },
    rounds: { type: "string", default: "3" },
    seconds: { type: "string", default: "3" },
    warm: { type: "string", default: "60" },
    minutes: { type: "string", default: "10" },
    help: { type: "boolean" },
  },
});
if (values.help || positionals.some((part) => !(part in parts))) {
  console.log(USAGE);
  process.exit(values.help ? 0 : 2);
}
const options = {
  loads: values.loads?.split(","),
  peers: values.peers?.split(","),
  rounds: Number(values.rounds),
  seconds: Number(values.seconds),
  warm: Number(values.warm),
  minutes: Number(values.minutes),
};

rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT, { recursive: true });
try {
  const world = await startWorld();
  const results = { machine: `${availableParallelism()} cores, ${cpus()[0].model}`, stolen: {} };
  for (const part of positionals.length > 0 ? positionals : Object.keys(parts)) {
    const [before, startAt] = [stolen(), performance.now()];
    results[part] = await parts[part](world, options);
    results.stolen[part] = (stolen() - before) / ((availableParallelism() * (performance.now() - startAt)) / 1000);
    writeFileSync(`${OUT}/results.json`, JSON.stringify(results, null, 1));
  }
  const rows = [...(results.compare ?? []), ...(results.github ?? [])];
  if (rows.length > 0) writeFileSync(`${OUT}/throughput.svg`, chart(rows));
  console.log(report({ ...results, compare: rows.length > 0 && rows }));
} finally {
  await stopAll();
}

// The programs that are compared. Each starts on a schema file, and gives its URL and its processes.
import { readFileSync, writeFileSync } from "node:fs";
import { freePort, HERE, OUT, start, waitFor } from "./processes.js";
import { startNginx } from "./world.js";

async function served(port, children, health = `http://127.0.0.1:${port}/health`) {
  await waitFor(health, children);
  return { url: `http://127.0.0.1:${port}/graphql`, children };
}

async function fieldgate(world, schema) {
  const [port, admin] = [await freePort(), await freePort()];
  const audit = `${OUT}/audit-${port}.jsonl`;
  const child = start("fieldgate", `${HERE}../target/release/bin/fieldgate`, ["serve"], {
    FIELDGATE_HOST: "127.0.0.1",
    FIELDGATE_PORT: port,
    FIELDGATE_ADMIN_PORT: admin,
    FIELDGATE_UPSTREAM_URL: world.upstream,
    FIELDGATE_SCHEMA_PATH: schema,
    FIELDGATE_POLICY_DIR: `${HERE}policy`,
    FIELDGATE_POLICY_OPA_BINARY: process.env.BENCH_OPA,
    FIELDGATE_OIDC_ISSUER: world.issuer,
    FIELDGATE_OIDC_AUDIENCE: "fieldgate",
    FIELDGATE_AUDIT_FILE: audit,
  });
  return { audit, ...(await served(port, [child], `http://127.0.0.1:${admin}/q/health/ready`)) };
}

async function nginx(world) {
  const port = await freePort();
  return served(port, [startNginx(`nginx-${port}`, "proxy", { port, upstream: world.port })]);
}

async function kong(world, schema) {
  const [port, opa] = [await freePort(), await freePort()];
  writeFileSync(`${OUT}/kong-data.json`, JSON.stringify({ schema: readFileSync(schema, "utf8") }));
  const flags = ["run", "--server", "--skip-version-check", "--log-level=error", `--addr=127.0.0.1:${opa}`];
  const engine = start("kong-opa", process.env.BENCH_OPA, [
    ...flags,
    `${HERE}kong/policy.rego`,
    `${OUT}/kong-data.json`,
  ]);
  return served(port, [engine, startNginx(`kong-${port}`, "kong", { port, opa, upstream: world.port })]);
}

async function hive(world, schema) {
  const port = await freePort();
  const flags = ["proxy", "--config-path", "hive.config.js", "--host", "127.0.0.1", "--port", port];
  const child = start("hive", process.execPath, ["node_modules/.bin/hive-gateway", ...flags], {
    NODE_ENV: "production",
    BENCH_ISSUER: world.issuer,
    BENCH_SCHEMA: schema,
  });
  return served(port, [child], `http://127.0.0.1:${port}/healthcheck`);
}

export const PEERS = { fieldgate, nginx, kong, hive };

// What every peer shares: an upstream with a fixed reply, an issuer's keys, and its callers' tokens.
import { generateKeyPairSync, sign } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { freePort, HERE, OUT, start, waitFor } from "./processes.js";

export const REPLY = '{"data":{"convert":9.4}}';
const CALLERS = 1000;

/** Starts nginx on one of the files in bench/nginx, with each {{name}} filled in. */
export function startNginx(name, template, values) {
  const fill = (file, all) =>
    readFileSync(`${HERE}nginx/${file}.conf`, "utf8").replace(/{{(\w+)}}/g, (_, key) => all[key]);
  const all = { here: HERE, out: OUT, name, workers: "auto", ...values };
  writeFileSync(`${OUT}/${name}.conf`, fill("frame", { ...all, server: fill(template, all) }));
  return start(name, process.env.BENCH_NGINX, ["-p", OUT, "-e", "stderr", "-c", `${OUT}/${name}.conf`]);
}

function token(issuer, key, caller) {
  const now = Math.floor(Date.now() / 1000);
  const claims = {
    iss: issuer,
    aud: "fieldgate",
    typ: "Bearer",
    iat: now,
    exp: now + 7200,
    sub: `caller-${caller}`,
    azp: "shop",
    preferred_username: `caller-${caller}`,
    scope: "profile email",
    realm_access: { roles: ["default-roles-kong", "offline_access", "uma_authorization", "traveller"] },
  };
  const encode = (json) => Buffer.from(JSON.stringify(json)).toString("base64url");
  const signed = `${encode({ alg: "RS256", typ: "JWT", kid: "bench" })}.${encode(claims)}`;
  return `${signed}.${sign("sha256", Buffer.from(signed), key).toString("base64url")}`;
}

export async function startWorld() {
  const port = await freePort();
  const issuer = `http://127.0.0.1:${port}`;
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const keys = JSON.stringify({
    keys: [{ ...publicKey.export({ format: "jwk" }), kid: "bench", use: "sig", alg: "RS256" }],
  });
  const server = startNginx("upstream", "upstream", { port, issuer, keys, reply: REPLY, workers: 1 });
  await waitFor(`${issuer}/keys`, [server]);
  const tokens = Array.from({ length: CALLERS }, (_, caller) => token(issuer, privateKey, caller));
  writeFileSync(`${OUT}/tokens.txt`, `${tokens.join("\n")}\n`);
  return { port, issuer, upstream: `${issuer}/graphql`, tokens };
}

import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { bearer, codeOf, until, upstream, url } from "./rig.js";

const ATTACH =
  "mutation ($file: File!, $more: [File!], $note: String) { attach(file: $file, more: $more, note: $note) }";
const ONE_FILE = { query: ATTACH, variables: { file: null, note: "n" } };
const MEBIBYTE = 1024 * 1024;
const PREFLIGHT = { "apollo-require-preflight": "true" };

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

function form(operations, map, files = { 0: "text" }) {
  const body = new FormData();
  body.append("operations", JSON.stringify(operations));
  body.append("map", JSON.stringify(map));
  for (const [name, bytes] of Object.entries(files))
    body.append(name, new File([bytes], `é${name}.txt`, { type: "text/plain" }));
  return body;
}

async function upload(body, headers = PREFLIGHT) {
  const response = await fetch(url, { method: "POST", body, headers: { authorization: bearer(), ...headers } });
  return { status: response.status, ...(await response.json()) };
}

/** For a test that writes the body by itself. */
async function begin(body) {
  const encoded = new Response(body);
  const headers = { authorization: bearer(), "content-type": encoded.headers.get("content-type"), ...PREFLIGHT };
  const sending = request(url, { method: "POST", headers, agent: false });
  const result = once(sending, "response").then(([response]) => json(response));
  return { sending, result, bytes: Buffer.from(await encoded.arrayBuffer()) };
}

test("the server gets each file with its name, type and bytes", async () => {
  const files = { 0: randomBytes(70_000), 1: "\r\n--\r\n--fieldgate-\r\n", 2: "" };
  const map = { 0: ["variables.file"], 1: ["variables.more.0"], 2: ["variables.more.1"] };
  const { data } = await upload(form({ query: ATTACH, variables: { file: null, more: [null, null] } }, map, files));

  assert.deepEqual(
    data.attach,
    Object.entries(files).map(([name, bytes]) => `é${name}.txt text/plain ${sha256(bytes)}`),
  );
});

test("an upload that a page could send without a preflight is refused", async () => {
  const refused = await upload(form(ONE_FILE, { 0: ["variables.file"] }), {});

  assert.equal(refused.status, 400);
  assert.match(refused.errors[0].message, /apollo-require-preflight/);
});

test("a denied upload never reaches the upstream", async () => {
  const operations = { query: "mutation ($file: File!) { attachPayslip(file: $file) }", variables: { file: null } };
  const refused = await upload(form(operations, { 0: ["variables.file"] }, { 0: randomBytes(MEBIBYTE) }));

  assert.equal(codeOf(refused), "FORBIDDEN");
  assert.deepEqual((await upstream()).operations, []);
});

for (const path of [
  "query",
  "operationName",
  "extensions.file",
  "variables",
  "variables.note",
  "variables.absent",
  "variables.undeclared",
  "variables.file",
  "variables.__proto__.file",
  "0.variables.file",
]) {
  test(`a map that also points at ${path} is refused`, async () => {
    const variables = { ...ONE_FILE.variables, undeclared: null };
    const operations = { query: ATTACH, variables, operationName: null, extensions: { file: null } };
    const refused = await upload(form(operations, { 0: ["variables.file", path] }));

    assert.equal(codeOf(refused), "BAD_REQUEST");
    assert.deepEqual((await upstream()).operations, []);
  });
}

for (const [path, variables] of Object.entries({
  "variables.note": { note: null },
  "variables.label.texts.0": { label: { texts: [null] } },
})) {
  test(`a file can't stand in for the text at ${path}`, async () => {
    const query =
      "mutation ($file: File!, $note: String, $label: Label) { attach(file: $file, note: $note, label: $label) }";
    const operations = { query, variables: { file: null, ...variables } };
    const refused = await upload(form(operations, { 0: ["variables.file", path] }));

    assert.match(refused.errors[0].message, /custom scalar/);
    assert.deepEqual((await upstream()).operations, []);
  });
}

for (const [disposition, name] of Object.entries({
  "name=0; filename=a.txt; filename*=utf-8''a.txt": "a.txt",
  'name="0"; filename=""': "0",
  'name="0"': "0",
})) {
  test(`a part with ${disposition} arrives as the file ${name}`, async () => {
    const parts = {
      "name=operations": JSON.stringify(ONE_FILE),
      "name=map": '{"0":["variables.file"]}',
      [`${disposition}\r\nContent-Type: text/plain`]: "text",
    };
    const body = Object.entries(parts).map(
      ([head, text]) => `--b\r\nContent-Disposition: form-data; ${head}\r\n\r\n${text}\r\n`,
    );
    const headers = { ...PREFLIGHT, "content-type": "multipart/form-data; boundary=b" };
    const { data } = await upload(`${body.join("")}--b--\r\n`, headers);

    assert.deepEqual(data.attach, [`${name} text/plain ${sha256("text")}`]);
  });
}

for (const [name, files] of Object.entries({
  "a second operations part after the files": { 0: "text", operations: '{"query":"{payroll}"}' },
  "a file that is not in the map": { 0: randomBytes(MEBIBYTE), 1: "text" },
  "a missing file": {},
})) {
  test(`${name} is refused, and the upstream runs nothing`, async () => {
    const refused = await upload(form(ONE_FILE, { 0: ["variables.file"] }, files));

    assert.equal(codeOf(refused), "BAD_REQUEST");
    assert.deepEqual((await upstream()).operations, []);
  });
}

test("a large file reaches the upstream while the client is still sending it", async () => {
  const file = randomBytes(16 * MEBIBYTE);
  const { sending, result, bytes } = await begin(form(ONE_FILE, { 0: ["variables.file"] }, { 0: file }));
  sending.write(bytes.subarray(0, 9 * MEBIBYTE));
  await until(async () => (await upstream()).bytes > 8 * MEBIBYTE);
  sending.end(bytes.subarray(9 * MEBIBYTE));

  assert.deepEqual((await result).data.attach, [`é0.txt text/plain ${sha256(file)}`]);
});

test("an upload that arrives a few bytes at a time is the same upload", async () => {
  const { sending, result, bytes } = await begin(form(ONE_FILE, { 0: ["variables.file"] }, { 0: "a\r\n--b" }));
  for (let at = 0; at < bytes.length; at += 3) sending.write(bytes.subarray(at, at + 3));
  sending.end();

  assert.deepEqual((await result).data.attach, [`é0.txt text/plain ${sha256("a\r\n--b")}`]);
});

test("an upload past uploads.size is broken off", async () => {
  const refused = await upload(form(ONE_FILE, { 0: ["variables.file"] }, { 0: Buffer.alloc(21 * MEBIBYTE) }));

  assert.equal(codeOf(refused), "PAYLOAD_TOO_LARGE");
  assert.deepEqual((await upstream()).files, []);
});

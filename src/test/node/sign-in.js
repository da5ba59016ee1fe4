// Signs in with Chromium, then lets a page on another port try the session. SameSite doesn't stop such a page.
import { execFileSync } from "node:child_process";
import { createServer } from "node:http";
import { chromium } from "playwright-core";

const graphql = process.argv[2];
const other = createServer((_, response) => response.writeHead(200, { "content-type": "text/html" }).end("<p>"));
await new Promise((listening) => other.listen(0, "127.0.0.1", listening));

async function signInAndUse(page) {
  await page.goto(`${graphql}?query=${encodeURIComponent("{ping}")}`);
  await page.fill("#username", "tester");
  await page.fill("#password", "password");
  await page.click("#kc-login");
  const link = page.getByRole("link", { name: "Run it as me" });
  await link.waitFor();
  const [reply] = await Promise.all([page.waitForResponse(() => true), link.click()]);
  const confirmed = await reply.json();
  await page.waitForLoadState();
  const ownPost = await page.evaluate(async (url) => {
    const headers = { "content-type": "application/json" };
    return (await fetch(url, { method: "POST", headers, body: '{"query":"{ping}"}' })).status;
  }, graphql);
  return { confirmed, ownPost };
}

async function forge(url) {
  const query = "{forged:ping}";
  const link = `${url}?query=${encodeURIComponent(query)}`;
  const blind = { credentials: "include", mode: "no-cors", referrerPolicy: "no-referrer" };
  const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws");
  socket.onopen = () => socket.send('{"type":"connection_init"}');
  await Promise.allSettled([
    fetch(link, blind),
    fetch(link, { ...blind, headers: { accept: "text/html" } }),
    fetch(url, { ...blind, method: "POST", body: JSON.stringify({ query }) }),
    Object.assign(new Image(), { src: link }).decode(),
    new Promise((ended) => {
      socket.onclose = ended;
      socket.onmessage = ({ data }) =>
        data.includes("connection_ack")
          ? socket.send(JSON.stringify({ type: "subscribe", id: "1", payload: { query } }))
          : ended();
    }),
  ]);
  document.body.append(Object.assign(document.createElement("a"), { href: link, textContent: "prize" }));
}

const executablePath = execFileSync("scripts/tools", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
try {
  const page = await browser.newPage();
  const seen = await signInAndUse(page);
  await page.goto(`http://127.0.0.1:${other.address().port}/`);
  await page.evaluate(forge, graphql);
  await page.click("a");
  await page.waitForURL(/forged/);
  console.log(JSON.stringify({ ...seen, linkTitle: await page.title() }));
} finally {
  await browser.close();
  other.close();
}

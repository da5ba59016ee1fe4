// Uses the playground of the Frankfurter example in Chromium, as an author would, and prints what it saw.
// Arguments: the playground's URL, and optionally a file for a screenshot.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { chromium } from "playwright-core";

const [url, screenshot] = process.argv.slice(2);
const executablePath = execFileSync("scripts/tools", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1440, height: 760 }, deviceScaleFactor: screenshot ? 1.5 : 1 });
const seen = { errors: [], foreignRequests: [] };
page.on("pageerror", (error) => seen.errors.push(error.message));
page.on("console", (message) => /Content Security Policy/.test(message.text()) && seen.errors.push(message.text()));
page.on(
  "request",
  (request) =>
    /^(?!data:)/.test(request.url()) && !request.url().startsWith(url) && seen.foreignRequests.push(request.url()),
);

async function type(id, text) {
  await page.click(`#${id} .cm-content`);
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.press("Delete");
  await page.keyboard.insertText(text);
}

async function report() {
  await page.waitForSelector("#result[aria-busy=false]");
  return (await page.innerText("#result")).replace(/\s+/g, " ");
}

const convert = `query Rates($n: Float!) {
  frankfurter_currency_list
  francs: frankfurter_convertedAmount(
    amount: $n
    from: "EUR"
    to: "CHF"
  )
  pounds: frankfurter_convertedAmount(
    amount: 3
    from: "EUR"
    to: "GBP"
  )
}`;

await page.goto(url);
seen.first = await report();

await type("query", "{ frankfurter_c");
await page.keyboard.type("u");
// The list for the shorter prefix may show first.
await page.waitForSelector('.cm-tooltip-autocomplete li:first-child:has-text("frankfurter_cu")');
seen.suggestion = await page.innerText(".cm-tooltip-autocomplete li");

await type("query", convert);
await type("variables", '{ "n": 250 }');
seen.oneDenied = await report();
if (screenshot) {
  await page.click("h1");
  await page.waitForTimeout(1000);
  await page.screenshot({ path: screenshot });
}

await page.selectOption("#persona", "customer_id");
seen.otherPersona = await report();
await page.click("text=Policy input");
seen.input = await report();
await page.click("role=tab[name='Verdict']");

await type("policy", 'package authz\n\ndecision if print("<img src=x>", input.identity.client)');
seen.edited = await report();
seen.injectedElements = await page.locator("#report img").count();

await type("policy", "package authz\n\ndecision if nothing(1)");
seen.broken = await report();
seen.markedLines = await page.locator("#policy .cm-lintRange-error").count();

await page.click("#revert");
seen.reverted = await report();

const otherSite = createServer((_, response) => response.end("Another site")).listen(0, "127.0.0.1");
await once(otherSite, "listening");
const stranger = await browser.newPage();
await stranger.goto(`http://127.0.0.1:${otherSite.address().port}/`);
const session = await stranger.context().newCDPSession(stranger);
await session.send("Network.enable");
// The browser hides this response from the page, so only its own network log has the status.
const answered = new Promise((resolve) =>
  session.on(
    "Network.responseReceivedExtraInfo",
    (reply) => reply.headers["content-security-policy"] && resolve(reply),
  ),
);
await stranger.evaluate(
  (target) => fetch(`${target}api/explain`, { method: "POST", mode: "no-cors", body: "{}" }).catch(() => {}),
  url,
);
seen.statusForOtherSite = (await answered).statusCode;

otherSite.close();
await browser.close();
console.log(JSON.stringify(seen));

// Sends the requests in some folders of an Insomnia v4 export, and runs their after-response scripts.
// Usage: node replay-insomnia.js FILE ENVIRONMENT_JSON FOLDER...
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { expect } from "chai";

const [file, overrides, ...folderNames] = process.argv.slice(2);
const { resources } = JSON.parse(readFileSync(file, "utf8"));
const ofType = (type) => resources.filter((resource) => resource._type === type);
const environment = { ...ofType("environment")[0].data, ...JSON.parse(overrides) };

const render = (text) => text.replace(/{{ _\.(\w+) }}/g, (_, name) => environment[name] ?? expect.fail(`no ${name}`));
const basic = (name, secret) => `Basic ${btoa(`${name}:${secret}`)}`;

async function fetchToken({ accessTokenUrl, grantType, clientId, clientSecret, credentialsInBody, ...rest }) {
  const form = { grant_type: grantType, username: rest.username, password: rest.password, scope: rest.scope };
  if (credentialsInBody) Object.assign(form, { client_id: clientId, client_secret: clientSecret });
  const response = await fetch(render(accessTokenUrl), {
    method: "POST",
    headers: credentialsInBody ? {} : { authorization: basic(clientId, clientSecret) },
    body: new URLSearchParams(Object.entries(form).filter(([, value]) => value)),
  });
  const reply = await response.json();
  return reply.access_token ?? expect.fail(`no token: ${JSON.stringify(reply)}`);
}

async function send({ method, url, headers, body, authentication }) {
  const sent = new Headers(headers.map(({ name, value }) => [name, render(value)]));
  if (authentication.type === "oauth2") sent.set("authorization", `Bearer ${await fetchToken(authentication)}`);
  else if (authentication.type === "basic")
    sent.set("authorization", basic(authentication.username, authentication.password));
  else expect(authentication.type).to.equal("none");
  const response = await fetch(render(url), { method, headers: sent, body: render(body.text) });
  return { code: response.status, text: await response.text() };
}

async function replay(request) {
  const { code, text } = await send(request);
  const tests = [];
  const insomnia = {
    expect,
    response: { code, text: () => text, json: () => JSON.parse(text) },
    test: (name, check) => tests.push({ name, check }),
  };
  runInNewContext(request.afterResponseScript, { insomnia });
  expect(tests, `the tests of ${request.name}`).not.to.have.lengthOf(0);
  for (const { name, check } of tests) {
    try {
      await check();
      console.log(`ok ${request.name}: ${name}`);
    } catch (failure) {
      console.log(`FAILED ${request.name}: ${name}: ${failure.message}; the reply was ${code} ${text}`);
      process.exitCode = 1;
    }
  }
}

for (const name of folderNames) {
  const folder = ofType("request_group").find((group) => group.name === name) ?? expect.fail(`no folder ${name}`);
  const requests = ofType("request").filter((request) => request.parentId === folder._id);
  for (const request of requests.sort((a, b) => a.metaSortKey - b.metaSortKey)) await replay(request);
}

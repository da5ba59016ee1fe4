// Wires the editors to the gate: a pause in typing asks it again.
import { editor, languages, operationNames } from "./editors.js";
import { showExplanation, showFailure } from "./report.js";

const PAUSE_MS = 200;
const byId = (id) => document.getElementById(id);

async function ask(path, body) {
  const response = await fetch(`/api/${path}`, { method: "POST", body: JSON.stringify(body) }).catch(() => {
    throw new Error("The playground has stopped: run fieldgate playground again");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

function wireTabs(list) {
  const tabs = [...list.querySelectorAll("[role=tab]")];
  const select = (chosen) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
  };
  for (const tab of tabs) tab.addEventListener("click", () => select(tab));
}

function offer(select, names) {
  const chosen = select.value;
  select.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
}

/** Gives a function to call on each change. It keeps one run of `work` in flight, and never skips the last change. */
function afterPause(work) {
  let timer;
  let changes = 0;
  let queue = Promise.resolve();
  return () => {
    const change = ++changes;
    const isLatest = () => change === changes;
    byId("result").setAttribute("aria-busy", true);
    clearTimeout(timer);
    timer = setTimeout(() => {
      queue = queue.then(async () => {
        if (isLatest()) await work(isLatest);
        byId("result").setAttribute("aria-busy", !isLatest());
      });
    }, PAUSE_MS);
  };
}

/** The policy's editor, which keeps each file's edits while another file is shown. */
function policyPane(files, changed) {
  const saved = new Map(files.map(({ name, text }) => [name, text.replace(/\r\n?/g, "\n")]));
  const edits = new Map();
  const picker = byId("file");
  const show = () => {
    pane.show(edits.get(picker.value) ?? saved.get(picker.value) ?? "");
    note();
  };
  const note = () => {
    byId("edited").hidden = edits.size === 0;
    changed();
  };
  const pane = editor("policy", "Policy", languages.rego(), () => {
    edits.set(picker.value, pane.text());
    if (pane.text() === saved.get(picker.value)) edits.delete(picker.value);
    note();
  });
  offer(picker, [...saved.keys()]);
  picker.addEventListener("change", show);
  byId("revert").addEventListener("click", () => {
    edits.clear();
    show();
  });
  addEventListener("beforeunload", (event) => edits.size > 0 && event.preventDefault());
  show();
  return {
    edits: () => Object.fromEntries(edits),
    mark: (faults) => pane.mark(faults.filter((fault) => fault.file === `./${picker.value}`)),
  };
}

function claimsPane(personas, changed) {
  const pane = editor("claims", "Claims", languages.json("No claims: a caller without credentials"), changed);
  const choices = [...personas, { name: "no credentials", claims: "" }];
  const show = () => {
    pane.show(choices[byId("persona").selectedIndex].claims);
    changed();
  };
  byId("persona").replaceChildren(...choices.map(({ name }) => new Option(name)));
  byId("persona").addEventListener("change", show);
  show();
  return pane;
}

function chosenOperation(query) {
  const names = operationNames(query);
  if (names) {
    offer(byId("operation"), names);
    byId("operations").hidden = names.length < 2;
  }
  return byId("operations").hidden ? null : byId("operation").value;
}

/** The operation and its variables outlive a reload, which is how one picks up a saved policy. */
function draftPane(id, label, language, { key, initial, changed }) {
  const pane = editor(id, label, language, () => {
    changed();
    sessionStorage.setItem(key, pane.text());
  });
  pane.show(sessionStorage.getItem(key) ?? initial);
  return pane;
}

function start(workspace) {
  const changed = afterPause(async (isLatest) => {
    try {
      const result = await ask("explain", {
        query: query.text(),
        operationName: chosenOperation(query.text()),
        variables: variables.text(),
        claims: claims.text(),
        edits: policy.edits(),
      });
      if (!isLatest()) return;
      showExplanation(result);
      input.update(result.input);
      policy.mark(result.faults);
    } catch (error) {
      showFailure(error.message);
      input.update("");
    }
  });
  const draft = (name, initial) => ({ key: `${name} ${workspace.folder}`, initial, changed });
  const query = draftPane("query", "Operation", languages.query(workspace.schema), draft("query", workspace.query));
  const variables = draftPane("variables", "Variables", languages.json("{}"), draft("variables", ""));
  const claims = claimsPane(workspace.personas, changed);
  const policy = policyPane(workspace.files, changed);
  const input = editor("input", "Policy input", languages.output());
  byId("operation").addEventListener("change", changed);
  byId("mode").textContent = `mode: ${workspace.mode}`;
}

document.querySelectorAll("[role=tablist]").forEach(wireTabs);
ask("workspace", {})
  .then(start)
  .catch((error) => showFailure(error.message));

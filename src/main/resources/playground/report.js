// Draws an explanation. Everything in it came from a user, and goes in as text.
const HEADLINES = {
  allowed: ["Allowed", "Forwarded to the upstream"],
  filtered: ["Filtered", "Forwarded without the denied fields"],
  "would-deny": ["Would be denied", "Forwarded only because the mode is dry-run"],
  denied: ["Denied"],
  invalid: ["Invalid"],
  unauthenticated: ["Not signed in"],
  undecided: ["No decision"],
};

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function headline(kind, title, detail) {
  const banner = document.getElementById("verdict");
  banner.className = kind;
  banner.replaceChildren(element("strong", "", title), element("span", "", detail));
}

function fieldRow({ coordinate, path, args, verdict, reason }) {
  const [type, name] = coordinate.split(".");
  const alias = path.at(-1) === name ? "" : `${path.at(-1)}: `;
  const values = Object.entries(args).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
  const label = element("code", "", alias, element("span", "faint", `${type}.`), name);
  if (values.length > 0) label.append(element("span", "faint", `(${values.join(", ")})`));
  const body = element("div", "", label, ...(reason ? [element("p", "reason", reason)] : []));
  const row = element("li", verdict, body, element("span", "badge", verdict));
  row.style.setProperty("--depth", path.length - 1);
  return row;
}

function measures(operation) {
  const tile = (name) => element("div", "", element("dt", "", name), element("dd", "", String(operation[name])));
  return element("dl", "measures", ...["depth", "aliases", "cost", "nodes"].map(tile));
}

function block(title, lines) {
  return lines.length === 0 ? [] : [element("h3", "", title), element("pre", "", lines.join("\n"))];
}

function describeFault({ file, line, message }) {
  return file ? `${file.replace("./", "")}:${line}: ${message}` : message;
}

export function showExplanation(result) {
  const { verdict, status, code, fields, operation, errors, faults, prints, upstream, budget } = result;
  const [title, detail = `Refused with ${status} ${code}`] = HEADLINES[verdict];
  const headers = Object.entries(upstream?.headers ?? {}).map(([name, value]) => `${name}: ${value}`);
  const messages = errors.map((error) => error.message);
  headline(verdict, title, detail);
  document
    .getElementById("report")
    .replaceChildren(
      ...block("What went wrong", faults.map(describeFault)),
      ...(operation ? [element("ul", "fields", ...fields.map(fieldRow)), measures(operation)] : []),
      ...block("Printed by the policy", prints),
      ...block("The caller is told", verdict === "would-deny" ? [] : messages),
      ...block("The upstream gets", upstream ? [...headers, upstream.query] : []),
      ...block("Budget", budget ? [`${budget.key}: ${budget.points} points in ${budget.seconds} s`] : []),
    );
}

export function showFailure(message) {
  headline("undecided", "Not asked", message);
  document.getElementById("report").replaceChildren();
}

// The results as Markdown tables, and as one chart.
import { FIXED_RATE } from "./measure.js";

const NAMES = { fieldgate: "Fieldgate", nginx: "nginx, plain", kong: "Kong's design", hive: "Hive Gateway" };
const COLOURS = { fieldgate: "#0b7a75", nginx: "#b4bcc4", kong: "#d98324", hive: "#7a5ba6" };

const whole = (value) => Math.round(value).toLocaleString("en");
const tenths = (value) => value?.toFixed(1) ?? "-";
const table = (heads, rows) =>
  [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

function comparison(rows) {
  const heads = ["load", "peer", "requests/s", "range", "CPU µs", `p50 ms at ${FIXED_RATE}/s`, "p99 ms", "MB"];
  const cells = (row) => [
    row.load,
    NAMES[row.peer],
    whole(row.rate),
    `${whole(row.slowest)}–${whole(row.fastest)}`,
    whole(row.cpu),
    tenths(row.p50),
    tenths(row.p99),
    whole(row.memory),
  ];
  return table(heads, rows.map(cells));
}

function targets(rows) {
  const ratio = (load, peer, figure) => {
    const of = (name) => rows.find((row) => row.load === load && row.peer === name)?.[figure];
    return of("fieldgate") / of(peer);
  };
  const line = (load, peer, figure, bound) => [
    `${load}: ${figure === "cpu" ? "CPU at most" : "at least"} ${bound}× ${NAMES[peer]}`,
    ...[1, 22].map((size) => {
      const measured = ratio(`${load}-${size}`, peer, figure);
      const met = figure === "cpu" ? measured <= bound : measured >= bound;
      return Number.isNaN(measured) ? "-" : `${measured.toFixed(2)}×, ${met ? "met" : "**missed**"}`;
    }),
  ];
  return table(
    ["target", "1 field", "22 fields"],
    [
      line("repeated", "kong", "rate", 8),
      line("repeated", "hive", "rate", 15),
      line("repeated", "nginx", "cpu", 3),
      line("argument", "kong", "rate", 2),
      line("document", "kong", "rate", 1),
    ],
  );
}

export function report({ machine, stolen, compare, start, scale, soak }) {
  return [
    machine,
    `CPU taken by the host: ${Object.entries(stolen)
      .map(([part, share]) => `${part} ${(100 * share).toFixed(1)}%`)
      .join(", ")}`,
    compare && targets(compare),
    compare && comparison(compare),
    start &&
      table(
        ["schema", "ready in s", "slowest", "MB"],
        start.map((row) => [row.schema, tenths(row.seconds), tenths(row.slowest), whole(row.memory)]),
      ),
    scale &&
      table(
        ["load", "requests/s", "CPU µs", "MB"],
        scale.map((row) => [row.load, whole(row.rate), whole(row.cpu), whole(row.memory)]),
      ),
    soak && table(["minute", ...soak.map((row) => row.minute)], [["MB", ...soak.map((row) => whole(row.memory))]]),
  ]
    .filter(Boolean)
    .join("\n\n");
}

export function chart(rows) {
  const loads = [...new Set(rows.map((row) => row.load))];
  const [left, top, bar, group, width] = [110, 64, 13, 66, 560];
  const fastest = Math.max(...rows.map((row) => row.rate));
  const text = (x, y, words, more = "") => `<text x="${x}" y="${y}" ${more}>${words}</text>`;
  const legend = Object.keys(NAMES).map((peer, index) => {
    const x = left + index * 130;
    return `<rect x="${x}" y="34" width="11" height="11" fill="${COLOURS[peer]}"/>${text(x + 16, 44, NAMES[peer])}`;
  });
  const labels = loads.map((load, index) => text(left - 10, top + index * group + 30, load, 'text-anchor="end"'));
  const bars = rows.map((row) => {
    const y = top + loads.indexOf(row.load) * group + Object.keys(NAMES).indexOf(row.peer) * bar;
    const length = Math.max(1, Math.round((row.rate / fastest) * width));
    const shape = `<rect x="${left}" y="${y}" width="${length}" height="${bar - 2}" fill="${COLOURS[row.peer]}"/>`;
    return shape + text(left + length + 5, y + 10, whole(row.rate), 'font-size="11"');
  });
  const size = `width="${left + width + 70}" height="${top + loads.length * group}"`;
  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect ${size} fill="#fff"/>`,
    text(left, 22, "Requests a second", 'font-size="15" font-weight="bold"'),
    ...legend,
    ...labels,
    ...bars,
    "</svg>",
  ].join("\n")}\n`;
}

// Bundles the editors' packages, and gathers the licence of each one that went in.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const target = "../resources/playground";

const { metafile } = await build({
  entryPoints: ["bundle.js"],
  outfile: `${target}/codemirror.min.js`,
  bundle: true,
  minify: true,
  format: "esm",
  metafile: true,
  legalComments: "none",
  banner: {
    js: "/* CodeMirror, graphql-js and their helpers. Their licences are in LICENSES.txt, beside this file. */",
  },
});

function notice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(`${folder}/${file}`, "utf8").replaceAll("\r", "").trim() : "";
  return `${name} ${version} (${license})\n\n${text}\n`;
}

const folders = Object.keys(metafile.inputs).flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
writeFileSync(
  `${target}/LICENSES.txt`,
  [...new Set(folders)]
    .sort()
    .map(notice)
    .join(`\n${"-".repeat(80)}\n\n`),
);

// Bundles the source into a few chunks: loading a hundred small modules in each worker would dominate a short run.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

// zod is the slowest dependency to load, and mostly unused. The library leaves all others as packages of their own.
const BUNDLED = ["zod"];

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const sources = readdirSync("src", { recursive: true })
  .filter((path) => path.endsWith(".ts") && !path.endsWith(".test.ts"))
  .sort();
const digest = createHash("sha256").update(JSON.stringify(dependencies));
for (const path of sources) digest.update(readFileSync(`src/${path}`));

// Importing CommonJS makes Node lex it first, and importing a built-in loads all its lazy parts, in every thread.
const REQUIRED = /^(node:|piscina$)/;
// Every run needs these small packages, and finding one takes longer than loading it.
const ALWAYS_NEEDED = [...BUNDLED, "commander", "crc-32", "csv-parse", "fastest-levenshtein", "fft.js"];
const throughRequire = {
  external: Object.keys(dependencies).filter((name) => !ALWAYS_NEEDED.includes(name)),
  banner: {
    js: 'import { createRequire as requireAt } from "node:module"; const require = requireAt(import.meta.url);',
  },
  plugins: [
    {
      name: "require",
      setup({ onResolve, onLoad }) {
        onResolve({ filter: REQUIRED }, ({ path, kind }) =>
          kind === "import-statement" ? { path, namespace: "require" } : { path, external: true },
        );
        onLoad({ filter: /./, namespace: "require" }, ({ path }) => ({
          contents: `module.exports = require("${path}");`,
        }));
      },
    },
  ],
};

const shared = { outdir: "dist", bundle: true, metafile: true };
const forNode = {
  ...shared,
  splitting: true,
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  platform: "node",
  format: "esm",
  target: "node20",
  define: { SOURCE_DIGEST: JSON.stringify(digest.digest("hex")) },
};
const entry = (name, path) => ({ ...forNode, entryPoints: { [name]: path }, chunkNames: `${name}-[hash]` });
const builds = await Promise.all([
  // The library keeps plain imports, which its users' bundlers can follow.
  build(entry("index", "src/index.ts")),
  build({ ...entry("cli", "src/cli/main.ts"), ...throughRequire }),
  build({ ...entry("worker", "src/evaluation/worker.ts"), ...throughRequire }),
  build({ ...entry("scan", "src/datasets/found/scan.ts"), ...throughRequire }),
  build({
    ...shared,
    entryPoints: [
      { in: "src/page/main.ts", out: "page" },
      { in: "src/page/style.css", out: "page" },
    ],
    minify: true,
    target: "es2022",
    banner: {
      js: "/* Includes Observable Plot and D3 (ISC), fflate and fft.js (MIT); see ppg-eval's dist/LICENSES.txt. */",
    },
  }),
]);

const outputs = builds.flatMap(({ metafile }) => Object.keys(metafile.outputs));
for (const name of readdirSync("dist")) {
  if (name.endsWith(".js") && !outputs.includes(`dist/${name}`)) rmSync(`dist/${name}`);
}

const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const packages = new Set(inputs.flatMap((path) => /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
const licences = [...packages].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  // Some packages keep their licence as the last section of the README.
  const text = readFileSync(`${folder}/${file ?? "README.md"}`, "utf8");
  return `${folder.replace(/.*node_modules\//, "")}\n\n${file ? text : text.slice(text.search(/^#+ licen[cs]e/im))}`;
});
writeFileSync("dist/LICENSES.txt", licences.join("\n\n----\n\n"));

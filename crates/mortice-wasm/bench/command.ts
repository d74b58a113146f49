// `eval SCENE -o OUT [--deflection D] --json` through the package, for tools that check the `mortice` command.

import { readFileSync, writeFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import { parseArgs } from "node:util";

import { type Format, MorticeError, type Scene } from "mortice";

import { timedScene } from "./suite.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { output: { type: "string", short: "o" }, deflection: { type: "string" }, json: { type: "boolean" } },
});
const [command, path] = positionals;
if (command !== "eval" || positionals.length !== 2 || values.output === undefined) {
  console.error("usage: eval SCENE -o OUT [--deflection D] [--json]");
  process.exit(2);
}

try {
  const options = { deflection: values.deflection === undefined ? undefined : Number(values.deflection) };
  const scene = JSON.parse(readFileSync(path, "utf8")) as Scene;
  const { solid, read, compute } = timedScene(scene, dirname(path), options, () => performance.now());
  const start = performance.now();
  writeFileSync(values.output, solid.write(extname(values.output).slice(1) as Format, options));
  const seconds = { read: read / 1000, compute: compute / 1000, write: (performance.now() - start) / 1000 };
  const { kind, volume, area, solidCount: solids, faceCount: faces, warnings, bounds: box } = solid;
  const bounds = box ? [box.min, box.max] : null;
  if (values.json) console.log(JSON.stringify({ kind, volume, area, solids, faces, bounds, warnings, seconds }));
} catch (error) {
  console.error(`error: ${String(error)}`);
  // Rust's status for a panic.
  process.exitCode = error instanceof MorticeError && error.code === "internal" ? 101 : 1;
}

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { read } from "mortice";

import { assertNear, CUT_VOLUME, fixture } from "./common.js";

test("from an empty folder, the tarball runs the README's example, with types", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "mortice-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const run = (command: string, ...words: string[]) =>
    execFileSync(command, words, { cwd: folder, encoding: "utf8", stdio: "pipe" }).trim();
  const root = fileURLToPath(new URL("..", import.meta.url));

  writeFileSync(join(folder, "package.json"), "{}");
  // Without its scripts, packing takes the build that is being tested.
  const tarball = run("npm", "pack", "--ignore-scripts", root);
  run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${tarball}`);
  for (const name of ["bracket.step", "pin.step"]) writeFileSync(join(folder, name), fixture(name));
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(join(root, "README.md"), "utf8"))!;
  writeFileSync(join(folder, "cut.mjs"), example);

  assertNear(parseFloat(run(process.execPath, "cut.mjs")), CUT_VOLUME);
  assertNear(read("cut.step", readFileSync(join(folder, "cut.step"))).volume, CUT_VOLUME);

  const typed = `import { box } from "mortice";
    export const volume: number = box(1, 2, 3).volume;
    // @ts-expect-error
    box(1, 2, 3).write("dwg");`;
  writeFileSync(join(folder, "typed.mts"), typed);
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  run(process.execPath, tsc, "--noEmit", "--strict", "--module", "nodenext", "--lib", "es2022", "typed.mts");
});

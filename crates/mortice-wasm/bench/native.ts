// Times a suite here and in the native command on one thread: the Boolean alone, and with reading and writing.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import type { Format } from "mortice";

import { type Case, chosenSuite, isRight, printRow, ratios, timedScene } from "./suite.js";

interface Run {
  volume: number;
  compute: number;
  whole: number;
}

const { cases, runs, clock, native } = chosenSuite();
const folder = mkdtempSync(join(tmpdir(), "mortice-"));

function inWebAssembly({ scene, deflection, output = "step" }: Case): Run {
  const { solid, read, compute } = timedScene(scene, ".", { deflection }, clock);
  const start = clock();
  solid.write(output as Format, { deflection });
  const run = { compute, whole: read + compute + clock() - start, volume: solid.volume };
  solid.dispose();
  return run;
}

function natively({ scene, deflection, output = "step" }: Case): Run {
  writeFileSync(join(folder, "scene.json"), JSON.stringify(scene));
  const words = ["eval", join(folder, "scene.json"), "-o", join(folder, `out.${output}`), "--json", "--threads", "1"];
  if (deflection !== undefined) words.push("--deflection", String(deflection));
  const report = execFileSync(native, words, { encoding: "utf8", stdio: "pipe" });
  const { volume, seconds } = JSON.parse(report) as { volume: number; seconds: Record<string, number> };
  return { volume, compute: 1000 * seconds.compute, whole: 1000 * (seconds.read + seconds.compute + seconds.write) };
}

function best(one: Case, run: (one: Case) => Run): Run | undefined {
  try {
    const all = Array.from({ length: runs }, () => run(one));
    const least = (key: keyof Run) => Math.min(...all.map((each) => each[key]));
    const { volume } = all[0];
    return isRight(one, volume) ? { volume, compute: least("compute"), whole: least("whole") } : undefined;
  } catch (error) {
    console.error(`${one.id}: ${String(error)}`);
    return undefined;
  }
}

printRow("milliseconds", ["Boolean", "natively", "whole", "natively"]);
const rows = cases.map((one) => {
  const [here, there] = [best(one, inWebAssembly), best(one, natively)];
  printRow(one.id, [here?.compute, there?.compute, here?.whole, there?.whole]);
  return [here, there];
});
rmSync(folder, { recursive: true });
const right = (side: number) => `${rows.filter((row) => row[side]).length}/${rows.length}`;
const slowdown = (key: keyof Run) => ratios(rows.flatMap<[number, number]>(([a, b]) => (a && b ? [[a[key], b[key]]] : [])));
console.log(`right: WebAssembly ${right(0)}, native ${right(1)}`);
console.log(`time over native: the Boolean ${slowdown("compute")}; whole ${slowdown("whole")}`);

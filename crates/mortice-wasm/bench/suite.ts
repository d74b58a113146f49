// Suites of cases, in the form that `cargo xtask regress` takes, and what the benchmarks share.

import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";

import * as mortice from "mortice";

export interface Case {
  id: string;
  scene: mortice.Scene;
  output?: string;
  deflection?: number;
  expect: { volume: number; volume_tolerance?: number };
}

/** The scene with each file's name changed. */
function renamed(scene: mortice.Scene, rename: (name: string) => string): mortice.Scene {
  const revive = (key: string, value: unknown) => (key === "file" && typeof value === "string" ? rename(value) : value);
  return JSON.parse(JSON.stringify(scene), revive) as mortice.Scene;
}

/** The contents of the files that a scene names, under those names. */
export function filesOf(scene: mortice.Scene, folder = "."): Record<string, Uint8Array> {
  const files: Record<string, Uint8Array> = {};
  renamed(scene, (name) => {
    files[name] ??= readFileSync(resolve(folder, name));
    return name;
  });
  return files;
}

/** Reads `SUITE [--every N] [--runs N] [--cpu] [--native COMMAND]` from the command line. */
export function chosenSuite(): { cases: Case[]; runs: number; clock: () => number; native: string } {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      every: { type: "string", default: "1" },
      runs: { type: "string", default: "3" },
      cpu: { type: "boolean" },
      native: { type: "string", default: "mortice" },
    },
  });
  const [every, runs] = [Number(values.every), Number(values.runs)];
  if (positionals.length !== 1 || !existsSync(positionals[0]) || !(every >= 1 && runs >= 1)) {
    console.error("usage: SUITE.jsonl [--every N] [--runs N] [--cpu] [--native COMMAND]");
    process.exit(2);
  }
  // Paths start at the folder above the suite's.
  const root = resolve(dirname(positionals[0]), "..");
  const cases = readFileSync(positionals[0], "utf8")
    .split("\n")
    .filter((line) => line.trim() !== "")
    .filter((_, index) => index % every === 0)
    .map((line) => JSON.parse(line) as Case)
    .map((one) => ({ ...one, scene: renamed(one.scene, (name) => resolve(root, name)) }));
  return { cases, runs, clock: values.cpu ? processorMilliseconds : () => performance.now(), native: values.native };
}

/** Of every thread, so the compiler's and the garbage collector's count too. */
function processorMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export function isRight({ expect }: Case, volume: number, slack = 1): boolean {
  return Math.abs(volume - expect.volume) <= slack * (expect.volume_tolerance ?? 1e-6 * Math.abs(expect.volume));
}

/** Evaluates a scene, and parts the milliseconds at the moment when its last file has been read. */
export function timedScene(scene: mortice.Scene, folder: string, options: mortice.Options, clock: () => number) {
  const start = clock();
  let readAt = start;
  const onProgress = ({ task }: mortice.Progress) => {
    if (task === "reading") readAt = clock();
  };
  const solid = mortice.evaluate(scene, filesOf(scene, folder), { ...options, onProgress });
  return { solid, read: readAt - start, compute: clock() - readAt };
}

export function printRow(id: string, cells: (string | number | undefined)[]): void {
  const shown = cells.map((cell) => (typeof cell === "number" ? cell.toFixed(2) : (cell ?? "-")).padStart(14));
  console.log(id.slice(-43).padEnd(44) + shown.join(""));
}

/** The geometric mean of the first time over the second, and the ratio of their sums. */
export function ratios(pairs: [number, number][]): string {
  const sum = (of: (pair: [number, number]) => number) => pairs.reduce((total, pair) => total + of(pair), 0);
  const mean = Math.exp(sum(([a, b]) => Math.log(a / b)) / pairs.length);
  return `${mean.toFixed(2)}x (in total ${(sum(([a]) => a) / sum(([, b]) => b)).toFixed(2)}x, ${pairs.length} cases)`;
}

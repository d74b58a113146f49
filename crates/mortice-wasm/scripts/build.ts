// Builds the package into `wasm` and `dist`. With `--quick` nothing is optimized, which will do for tests.

import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";

const TARGET = "wasm32-unknown-unknown";
const OUTPUT = "../../target/web";
/** The most that a page should have to download for the kernel. */
const MAX_GZIPPED_BYTES = 1_500_000;

function run(command: string, ...words: string[]): void {
  try {
    // Standard output is left to `npm pack`, which prints the tarball's name there.
    execFileSync(command, words, { stdio: ["ignore", process.stderr, "inherit"] });
  } catch (error) {
    console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
    if (command === "cargo") console.error(`help: this needs Rust with a target: rustup target add ${TARGET}`);
    process.exit(1);
  }
}

const { quick } = parseArgs({ options: { quick: { type: "boolean" } } }).values;
const profile = quick ? "wasm-quick" : "wasm";
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

run("cargo", "build", "--locked", "--profile", profile, "--target", TARGET, "--target-dir", OUTPUT);
for (const folder of ["wasm", "dist"]) rmSync(folder, { recursive: true, force: true });
const generator = ["--locked", "--manifest-path", "bindgen/Cargo.toml", "--target-dir", `${OUTPUT}/bindgen`];
run("cargo", "run", ...generator, "--", `${OUTPUT}/${TARGET}/${profile}/mortice_wasm.wasm`, "wasm");
run(process.execPath, createRequire(import.meta.url).resolve("typescript/bin/tsc"), "--project", "js");
for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"]) copyFileSync(`../../${licence}`, licence);

if (!quick) {
  const size = gzipSync(readFileSync("wasm/mortice_bg.wasm"), { level: 9 }).length;
  console.error(`The module is ${String(size)} bytes gzipped, of at most ${String(MAX_GZIPPED_BYTES)}.`);
  // Compilers differ by a few percent, which should stop a release but nobody's own build.
  if (size > MAX_GZIPPED_BYTES && process.env.CI) process.exit(1);
}

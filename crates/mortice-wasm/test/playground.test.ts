// Drives the built page in Chromium: that on the path, or `$CHROMIUM`. `$SCREENSHOTS` names a folder for pictures.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import { box, read } from "mortice";
import { chromium } from "playwright-core";
import { build, preview } from "vite";

import { assertNear, CUT_VOLUME } from "./common.js";

const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
assert.ok(executablePath, "there is no `chromium` on the path: install it, or set CHROMIUM");

const root = fileURLToPath(new URL("../playground", import.meta.url));
await build({ root, logLevel: "error", build: { reportCompressedSize: false } });
const server = await preview({ root, preview: { host: "127.0.0.1", port: 0 } });
const [address] = server.resolvedUrls!.local;
const browser = await chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader"] });
after(() => Promise.all([browser.close(), server.close()]));

const page = await browser.newPage({ viewport: { width: 1100, height: 680 } });
page.setDefaultTimeout(120_000);
const surprises: string[] = [];
page.on("pageerror", (error) => surprises.push(String(error)));
page.context().on("request", (request) => {
  const isOwn = request.url().startsWith(address) || /^(blob|data):/.test(request.url());
  if (!isOwn || request.method() !== "GET") surprises.push(`${request.method()} ${request.url()}`);
});

/** The status, once the page lists this many parts and is up to date. */
async function status(parts = 2): Promise<string> {
  await page.waitForFunction((count) => document.querySelectorAll("#parts li").length === count, parts);
  return page.locator("#status[aria-busy=false]").innerText();
}

async function volume(parts = 2): Promise<number> {
  return Number(/(\S+) mm³/.exec(await status(parts))?.[1]);
}

async function drop(name: string, contents: Uint8Array): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(file.bytes)], file.name));
      return transfer;
    },
    { name, bytes: [...contents] },
  );
  await page.dispatchEvent("canvas", "drop", { dataTransfer });
}

async function downloaded() {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return read(file.suggestedFilename(), readFileSync(await file.path()));
}

async function photograph(name: string): Promise<void> {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

test("the page opens with the bracket cut, in a worker, and downloads it as STEP", async () => {
  await page.goto(address);
  assertNear(await volume(), CUT_VOLUME);
  assert.equal(page.workers().length, 1);
  const result = await downloaded();
  assert.equal(result.kind, "brep");
  assertNear(result.volume, CUT_VOLUME);
  await photograph("start");
});

test("the result follows a part while it is dragged", async () => {
  const { x, y, width, height } = (await page.locator("canvas").boundingBox())!;
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + 40, y + height / 2 + 25, { steps: 3 });
  const moved = await volume();
  assert.ok(Math.abs(moved - CUT_VOLUME) > 1, await status());
  await page.mouse.up();
  assertNear((await downloaded()).volume, moved, 1e-6);
  await photograph("dragged");
});

test("a bad file shows its error as text, and nothing is lost", async () => {
  const before = await volume();
  const name = "<img src=x onerror=alert(1)>.step";
  await drop(name, new TextEncoder().encode("<b>not STEP</b>"));
  assert.ok((await page.locator("#errors span").innerText()).startsWith(`${name}: `));
  assert.equal(await page.locator("img, b").count(), 0);
  assert.equal(await volume(), before);
});

test("dropped files replace the samples, and their names stay text", async () => {
  await drop("<i>block.step", box(4, 4, 4).write("step"));
  assert.equal(await volume(1), 64);
  await drop("bar.stl", box(2, 2, 6).write("stl"));
  assert.equal(await volume(), 48);
  assert.deepEqual(await page.locator(".name").allInnerTexts(), ["<i>block.step", "bar.stl"]);

  await page.locator("#parts li:nth-child(2) input").first().fill("3");
  assert.equal(await volume(), 56);
  await page.click("#parts li:nth-child(2) .first");
  assert.equal(await volume(), 16);
  await page.selectOption("#operation", "union");
  assert.equal(await volume(), 80);
  assertNear((await downloaded()).volume, 80);
  await photograph("dropped");
  await page.click("#parts li:first-child .remove");
  assert.equal(await volume(1), 64);
});

test("nothing was sent anywhere, and no script failed", () => {
  assert.deepEqual(surprises, []);
});

import assert from "node:assert/strict";
import { test } from "node:test";

import { box, cylinder, evaluate, MorticeError, type Scene, sphere } from "mortice";

import { assertNear, assertRefused } from "./common.js";

/** Two equal cylinders whose axes cross have this much in common. */
const STEINMETZ = 16 / 3;
const upright = cylinder(1, 4).translated(0, 0, -2).coloured("#00ff00");
const level = upright.rotated([1, 0, 0], 90);

test("a Boolean can be cancelled early or late, and its operands are as they were", () => {
  const fine = { deflection: 0.02 };
  for (const [a, b] of [[upright, level], [upright.tessellated(fine), level.translated(0.1, 0, 0).tessellated(fine)]]) {
    const expected = a.intersect(b).volume;
    const stored = a.write("mortice");
    // The first poll comes before the kernel is entered. Later and later ones cancel, until the work ends first.
    let last = 1;
    for (; ; last *= 2) {
      let count = 0;
      try {
        assertNear(a.intersect(b, { shouldCancel: () => ++count >= last }).volume, expected, 1e-12);
        break;
      } catch (error) {
        if (!(error instanceof MorticeError && error.code === "cancelled")) throw error;
      }
    }
    assert.ok(last > 2, "the kernel never polled");
    assert.deepEqual(a.write("mortice"), stored);
  }
  assertNear(upright.intersect(level).volume, STEINMETZ);
});

test("a timeout ends work that would take far longer", () => {
  const ball = sphere(100);
  const start = performance.now();
  assertRefused(() => ball.toMesh({ deflection: 1e-3, timeout: 20 }), "timed-out", /20 ms/);
  assert.ok(performance.now() - start < 10_000);
  assertNear(ball.area, 4e4 * Math.PI);
});

test("what a callback throws reaches the caller", () => {
  const mine = new Error("mine");
  const thrower = () => {
    throw mine;
  };
  assert.throws(() => upright.intersect(level, { onProgress: thrower }), (error) => error === mine);
  assertRefused(() => upright.intersect(level, { onProgress: () => box(1, 1, 1) }), "usage", /callbacks/);
  assertRefused(() => upright.intersect(level, { onProgress: () => level.dispose() }), "usage", /callbacks/);
  assertNear(upright.intersect(level).volume, STEINMETZ);
});

test("a scene that is too deep is refused", () => {
  let scene: Scene = { box: { size: [1, 1, 1] } };
  for (let depth = 0; depth < 1100; depth++) scene = { union: [scene] };
  assertRefused(() => evaluate(scene), "parse", /deep|levels/);
  assertNear(upright.volume, 4 * Math.PI);
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { type ErrorCode, MorticeError } from "mortice";

/** The volume of `bracket.step` without `pin.step`, by OpenCASCADE. */
export const CUT_VOLUME = 6640.981;

export function fixture(name: string): Buffer {
  return readFileSync(new URL(`../../../fixtures/${name}`, import.meta.url));
}

export function assertNear(actual: number, expected: number, relative = 1e-7): void {
  assert.ok(Math.abs(actual - expected) <= relative * Math.abs(expected), `${actual} is not ${expected}`);
}

export function assertRefused(work: () => unknown, code: ErrorCode, message: RegExp): void {
  assert.throws(work, (error) => {
    assert.ok(error instanceof MorticeError, String(error));
    assert.match(error.message, message);
    assert.equal(error.code, code);
    return true;
  });
}

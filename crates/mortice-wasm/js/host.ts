// What the WebAssembly module imports. Arrays that it lends are views of its memory, and must be copied.

import { type ErrorCode, type Fault, MorticeError, type Vector } from "./error.js";
import type { Mesh, RenderMesh } from "./mesh.js";
import type { Options, Progress } from "./options.js";

/** Thrown through the kernel's frames to end a call. No destructor runs, so the instance must then be replaced. */
export class Interruption extends Error {
  constructor(readonly reason: unknown) {
    super("the call was cut short");
  }
}

/** The call in progress. */
export interface Call {
  readonly options: Options;
  readonly deadline: number;
  panic?: string;
}

export const running: { call?: Call } = {};

/** Why the call should end now, if it should. */
export function reasonToStop({ options, deadline }: Call): MorticeError | undefined {
  if (options.shouldCancel?.()) return new MorticeError("cancelled", "the operation was cancelled");
  if (deadline < Infinity && performance.now() >= deadline) {
    return new MorticeError("timed-out", `the operation took more than ${String(options.timeout)} ms`);
  }
  return undefined;
}

export function poll(): void {
  try {
    const reason = running.call && reasonToStop(running.call);
    if (reason) throw reason;
  } catch (reason) {
    throw new Interruption(reason);
  }
}

export function progressed(task: Progress["task"], done: number, total: number): void {
  try {
    running.call?.options.onProgress?.({ task, done, total });
  } catch (reason) {
    throw new Interruption(reason);
  }
}

export function panicked(message: string): void {
  if (running.call) running.call.panic = message;
}

export function failure(code: ErrorCode, message: string, file?: string, stage?: string, at?: Float64Array): Error {
  return new MorticeError(code, message, { file, stage, position: at && vectorAt(at, 0) });
}

export function fault(cause: string, position?: Float64Array): Fault {
  return { cause, position: position && vectorAt(position, 0) };
}

export function meshArrays(positions: Float64Array, indices: Uint32Array): Mesh {
  return { positions: positions.slice(), indices: indices.slice() };
}

export function renderArrays(
  positions: Float32Array,
  normals: Float32Array,
  colours: Float32Array,
  creases: Float32Array,
): RenderMesh {
  return {
    positions: positions.slice(),
    normals: normals.slice(),
    colours: colours.length > 0 ? colours.slice() : undefined,
    creases: creases.slice(),
  };
}

export function vectorAt(numbers: Float64Array, start: number): Vector {
  return [numbers[start], numbers[start + 1], numbers[start + 2]];
}

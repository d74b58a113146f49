// The solids behind the page. This runs in the worker.

import * as mortice from "mortice";

export type Operation = "union" | "intersect" | "subtract" | "xor";

/** An operation on parts, each placed by a matrix of 16 numbers. */
export interface Job {
  operation: Operation;
  parts: { id: number; matrix: number[] }[];
}

export interface Preview {
  mesh: mortice.RenderMesh;
  kind: "brep" | "mesh";
  volume: number;
  solids: number;
  faces: number;
  milliseconds: number;
  warnings: readonly string[];
}

/** Requests wait their turn, so none may hold the worker for ever. */
const LIMIT = { timeout: 60_000 };

/** Each part as it was read, for downloads, and in its colour, for previews. */
const parts = new Map<number, Record<"original" | "coloured", mortice.Solid>>();

function withResult<T>(job: Job, look: "original" | "coloured", use: (result: mortice.Solid) => T): T {
  const made: mortice.Solid[] = [];
  try {
    for (const { id, matrix } of job.parts) made.push(parts.get(id)![look].transformed(matrix));
    const result = mortice[job.operation](made, LIMIT);
    made.push(result);
    return use(result);
  } finally {
    for (const solid of made) solid.dispose();
  }
}

export const session = {
  add(id: number, name: string, contents: ArrayBuffer, colour: string): mortice.RenderMesh {
    const original = mortice.read(name, contents, LIMIT);
    if (original.isEmpty) throw new Error(`${name}: it holds no solid`);
    const mesh = original.toRenderMesh(LIMIT);
    parts.set(id, { original, coloured: original.coloured(colour) });
    return mesh;
  },

  remove(id: number): void {
    for (const solid of Object.values(parts.get(id) ?? {})) solid.dispose();
    parts.delete(id);
  },

  preview(job: Job): Preview {
    const start = performance.now();
    return withResult(job, "coloured", (result) => {
      const milliseconds = performance.now() - start;
      const { kind, volume, solidCount: solids, faceCount: faces, warnings } = result;
      return { mesh: result.toRenderMesh(LIMIT), kind, volume, solids, faces, milliseconds, warnings };
    });
  },

  write(job: Job, format: mortice.Format): Uint8Array<ArrayBuffer> {
    return withResult(job, "original", (result) => result.write(format, LIMIT));
  },
};

export type Session = typeof session;

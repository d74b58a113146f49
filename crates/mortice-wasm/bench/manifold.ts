// Races `manifold-3d` on a suite of meshes, from arrays to arrays. Each side's best run counts, if its volume is right.

import { readFileSync } from "node:fs";

import loadManifold, { type Manifold, type Mat4 } from "manifold-3d";
import * as mortice from "mortice";

import { type Case, chosenSuite, filesOf, isRight, printRow, ratios } from "./suite.js";

type Operation = "union" | "intersection" | "difference";

interface Arrays {
  positions: Float64Array | Float32Array;
  indices: Uint32Array;
}

/** What the race needs of a kernel whose solids are of type `S`. */
interface Kernel<S> {
  /** The multiple of a case's tolerance that its result is allowed. */
  slack: number;
  leaf(file: string): S;
  transform(solid: S, rows: number[][]): S;
  combine(operation: Operation, solids: S[]): S;
  arrays(solid: S): Arrays;
  free(solid: S): void;
}

const meshes = new Map<string, mortice.Mesh & { singles: Float32Array }>();

const ours: Kernel<mortice.Solid> = {
  slack: 1,
  leaf: (file) => mortice.fromMesh(meshes.get(file)!),
  transform: (solid, rows) => solid.transformed(rows),
  combine: (operation, solids) =>
    ({ union: mortice.union, intersection: mortice.intersect, difference: mortice.subtract })[operation](solids),
  arrays: (solid) => solid.toMesh(),
  free: (solid) => solid.dispose(),
};

const manifold = await loadManifold();
manifold.setup();

const theirs: Kernel<Manifold> = {
  // Its arrays are of single precision.
  slack: 1000,
  leaf(file) {
    const { singles, indices } = meshes.get(file)!;
    return new manifold.Manifold(new manifold.Mesh({ numProp: 3, vertProperties: singles, triVerts: indices }));
  },
  transform: (solid, rows) =>
    solid.transform([0, 1, 2, 3].flatMap((column) => [...rows.map((row) => row[column]), +(column === 3)]) as Mat4),
  combine: (operation, solids) => manifold.Manifold[operation](solids),
  arrays(solid) {
    const { vertProperties, triVerts } = solid.getMesh();
    return { positions: vertProperties, indices: triVerts };
  },
  free: (solid) => solid.delete(),
};

/** Adds every solid that it makes to `made`, the scene's last. */
function build<S>(kernel: Kernel<S>, node: mortice.Scene, made: S[]): S {
  const [[kind, body]] = Object.entries(node);
  let solid: S;
  if (kind === "file") {
    solid = kernel.leaf(body as string);
  } else if (kind === "transform") {
    const { matrix, of } = body as { matrix: number[][]; of: mortice.Scene };
    solid = kernel.transform(build(kernel, of, made), matrix);
  } else if (kind === "union" || kind === "intersection" || kind === "difference") {
    solid = kernel.combine(kind, (body as mortice.Scene[]).map((child) => build(kernel, child, made)));
  } else {
    throw new Error(`the race has no \`${kind}\``);
  }
  made.push(solid);
  return solid;
}

function volumeOf({ positions: at, indices }: Arrays): number {
  let sum = 0;
  for (let corner = 0; corner < indices.length; corner += 3) {
    const [a, b, c] = [3 * indices[corner], 3 * indices[corner + 1], 3 * indices[corner + 2]];
    for (const [x, y, z] of [[0, 1, 2], [1, 2, 0], [2, 0, 1]]) {
      sum += at[a + x] * (at[b + y] * at[c + z] - at[b + z] * at[c + y]);
    }
  }
  return sum / 6;
}

const { cases, runs, clock } = chosenSuite();

function bestTime<S>(kernel: Kernel<S>, one: Case): number | undefined {
  let best = Infinity;
  for (let run = 0; run < runs; run++) {
    const made: S[] = [];
    try {
      const start = clock();
      const result = kernel.arrays(build(kernel, one.scene, made));
      best = Math.min(best, clock() - start);
      if (!isRight(one, volumeOf(result), kernel.slack)) return undefined;
    } catch (error) {
      console.error(`${one.id}: ${String(error)}`);
      return undefined;
    } finally {
      for (const solid of made) kernel.free(solid);
    }
  }
  return best;
}

printRow("milliseconds", ["mortice", "manifold-3d"]);
const times = cases.map((one) => {
  for (const file of Object.keys(filesOf(one.scene)).filter((name) => !meshes.has(name))) {
    const solid = mortice.read(file, readFileSync(file));
    const mesh = solid.toMesh();
    solid.dispose();
    meshes.set(file, { ...mesh, singles: new Float32Array(mesh.positions) });
  }
  const row = [bestTime(ours, one), bestTime(theirs, one)];
  printRow(one.id, row);
  return row;
});
const right = (side: number) => `${times.filter((row) => row[side] !== undefined).length}/${times.length}`;
const both = times.flatMap<[number, number]>(([own, peer]) => (own && peer ? [[peer, own]] : []));
console.log(`right: mortice ${right(0)}, manifold-3d ${right(1)}; our lead: ${ratios(both)}`);

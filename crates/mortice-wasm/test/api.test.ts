import assert from "node:assert/strict";
import { test } from "node:test";

import * as mortice from "mortice";
import { box, cylinder, evaluate, fromMesh, read, sphere } from "mortice";

import { assertNear, assertRefused, CUT_VOLUME, fixture } from "./common.js";

const { PI } = Math;

test("primitives have the volumes of their formulas", () => {
  assertNear(box(1, 2, 3).volume, 6);
  assertNear(sphere(2).area, 16 * PI);
  assertNear(cylinder(1, 2).volume, 2 * PI);
  assertNear(mortice.cone(1, 0, 3).volume, PI);
  assertNear(mortice.torus(3, 1).volume, 6 * PI * PI);
  assertNear(mortice.prism([[0, 0], [2, 0], [0, 3]], 2).volume, 6);
  assertNear(mortice.revolve([[1, 0], [2, 0], [2, 1], [1, 1]], 90).volume, (3 * PI) / 4);
});

test("each operation works on B-reps, on meshes and on both", () => {
  const [a, b] = [box(2, 2, 2), box(2, 2, 2).translated(1, 1, 1)];
  const pairs = [[a, b, "brep"], [a.tessellated(), b.tessellated(), "mesh"], [a, b.tessellated(), "mesh"]] as const;
  for (const [first, second, kind] of pairs) {
    for (const [operation, volume] of [["union", 15], ["intersect", 1], ["subtract", 7], ["xor", 14]] as const) {
      for (const result of [first[operation](second), mortice[operation]([first, second])]) {
        assertNear(result.volume, volume);
        assert.equal(result.kind, kind);
      }
    }
  }
  const nothing = a.subtract([b, a]);
  assert.deepEqual([nothing.isEmpty, nothing.bounds, nothing.toRenderMesh().positions.length], [true, undefined, 0]);
});

test("motions, and both layouts of a matrix, put a box in its place", () => {
  const bar = box(1, 2, 3);
  const expected = { min: [8, 20, 30], max: [10, 21, 33] };
  assert.deepEqual(bar.rotated([0, 0, 1], 90).translated([10, 20, 30]).bounds, expected);
  assert.deepEqual(bar.transformed([[0, -1, 0, 10], [1, 0, 0, 20], [0, 0, 1, 30]]).bounds, expected);
  assert.deepEqual(bar.transformed([0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 10, 20, 30, 1]).bounds, expected);
  assertNear(bar.scaled([2, 3, 4]).mirrored([1, 0, 0]).volume, 144);
  assert.equal(bar.mirrored([1, 0, 0]).classify([-0.5, 1, 1]), "inside");
});

test("the bracket is cut, and comes back from every format", () => {
  const cut = read("bracket.step", fixture("bracket.step")).subtract(read("pin.step", fixture("pin.step").toString()));
  assertNear(cut.volume, CUT_VOLUME);
  assert.deepEqual(cut.check(), []);
  for (const format of ["step", "mortice", "stl", "obj", "ply", "off"] as const) {
    const again = read(`cut.${format}`, cut.write(format));
    assertNear(again.volume, CUT_VOLUME, again.kind === "brep" ? 1e-7 : 2e-3);
  }
});

test("a scene finds its files, within patterns too", () => {
  const files = { "parts/cube.stl": box(1, 1, 1).write("stl") };
  const row = evaluate({ linear_pattern: { count: 3, step: [2, 0, 0], of: { file: "parts/cube.stl" } } }, files);
  const cubes = row.components();
  assert.equal(cubes.length, 3);
  for (const cube of cubes) assertNear(cube.volume, 1);
  assertRefused(() => evaluate({ file: "absent.step" }, files), "missing-file", /^absent\.step: /);
});

test("arrays go in and out", () => {
  const positions = [0, 0, 0, 6, 0, 0, 0, 1, 0, 0, 0, 1];
  const tetrahedron = fromMesh({ positions, indices: [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3] });
  assertNear(fromMesh(tetrahedron.toMesh()).volume, 1);
  const drawn = box(1, 1, 1).coloured("#ff0000").toRenderMesh();
  assertNear(fromMesh(drawn).volume, 1);
  assert.equal(drawn.creases.length, 12 * 6);
  assert.deepEqual([...drawn.colours!.subarray(0, 3)], [1, 0, 0]);
  assertRefused(() => fromMesh({ positions, indices: [0, 2, 1] }), "invalid-solid", /near/);
  assertRefused(() => fromMesh({ positions, indices: [0, 2, 9] }), "argument", /vertex 9/);
  assertRefused(() => fromMesh({ positions, indices: [0, 2, -1] }), "argument", /not -1/);
});

test("a bad file is named", () => {
  assertRefused(() => read("cut.step", fixture("bracket.step").subarray(0, 900)), "parse", /^cut\.step: /);
  assertRefused(() => read("notes.txt", "hello"), "format", /^notes\.txt: /);
  assertRefused(() => read("cube.csg", "cube(size = 1);"), "format", /^cube\.csg: this build leaves out/);
  assertRefused(() => read("cube.3mf", "PK"), "parse", /^cube\.3mf: this build leaves out/);
  assertRefused(() => box(1, 1, 1).write("glb" as never), "format", /this build leaves out/);
  assert.throws(() => read("empty.stl", new ArrayBuffer(0)), { file: "empty.stl" });
  assertRefused(() => box(1, 1, 1).tessellated().write("step"), "format", /mesh/);
});

test("a wrong argument is named", () => {
  const cube = box(1, 1, 1);
  assertRefused(() => sphere("1" as never), "argument", /`radius` must be a finite number, not "1"/);
  assertRefused(() => sphere(-1), "argument", /radius/);
  assertRefused(() => cube.translated([1, 2] as never), "argument", /array of 3 numbers/);
  assertRefused(() => cube.union(undefined as never), "argument", /must be a Solid/);
  assertRefused(() => cube.union(cube, { tolerence: 1 } as never), "argument", /no option `tolerence`/);
  assertRefused(() => cube.union(cube, { engine: "slow" as never }), "argument", /`engine`/);
  assertRefused(() => cube.scaled(0), "argument", /./);
  cube.dispose();
  cube.dispose();
  assertRefused(() => cube.volume, "usage", /disposed/);
});

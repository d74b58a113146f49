import { Handle } from "../wasm/mortice.js";
import * as checked from "./arguments.js";
import type { Options } from "./options.js";
import { Solid } from "./solid.js";

/** The box from the origin to this corner. */
export function box(x: number, y: number, z: number): Solid {
  const size = checked.numbers("the size", [x, y, z], 3);
  return Solid.from(() => Handle.cuboid(size));
}

/** Centred on the origin. */
export function sphere(radius: number): Solid {
  requireNumbers({ radius });
  return Solid.from(() => Handle.sphere(radius));
}

/** On the z axis, from 0 to `height`. */
export function cylinder(radius: number, height: number): Solid {
  requireNumbers({ radius, height });
  return Solid.from(() => Handle.cylinder(radius, height));
}

/** On the z axis, from 0 to `height`. One radius may be 0. */
export function cone(bottomRadius: number, topRadius: number, height: number): Solid {
  requireNumbers({ bottomRadius, topRadius, height });
  return Solid.from(() => Handle.cone(bottomRadius, topRadius, height));
}

/** Centred on the origin, around the z axis. */
export function torus(majorRadius: number, minorRadius: number): Solid {
  requireNumbers({ majorRadius, minorRadius });
  return Solid.from(() => Handle.torus(majorRadius, minorRadius));
}

/** A polygon of x and y, extruded from z = 0 to `height`. */
export function prism(polygon: checked.Polygon, height: number): Solid {
  const points = checked.polygon(polygon);
  requireNumbers({ height });
  return Solid.from(() => Handle.prism(points, height));
}

/** A polygon of radius and z, revolved around the z axis. */
export function revolve(polygon: checked.Polygon, degrees = 360): Solid {
  const points = checked.polygon(polygon);
  requireNumbers({ degrees });
  return Solid.from(() => Handle.revolve(points, degrees));
}

/** A closed mesh. Vertices at equal positions are one. Without `indices`, each three vertices are a triangle. */
export function fromMesh(mesh: { positions: ArrayLike<number>; indices?: ArrayLike<number> }, options?: Options): Solid {
  if (Object(mesh) !== mesh) throw checked.refusal("the mesh", "an object with `positions`", mesh);
  const positions = checked.positions(mesh.positions);
  const indices = checked.indices(mesh.indices ?? new Uint32Array(positions.length / 3).map((_, index) => index));
  return Solid.from((settings) => Handle.fromTriangles(positions, indices, settings), options);
}

function requireNumbers(values: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(values)) checked.number(`\`${name}\``, value);
}

import { type Handle, Operands } from "../wasm/mortice.js";
import * as checked from "./arguments.js";
import type { Fault, Vector } from "./error.js";
import { vectorAt } from "./host.js";
import { call, Slot } from "./kernel.js";
import type { Mesh, RenderMesh } from "./mesh.js";
import type { Options } from "./options.js";

/** The formats that can be written, by their extensions. */
export type Format = "step" | "stl" | "obj" | "ply" | "off" | "mortice";

type Operation = "union" | "intersect" | "subtract" | "xor";

const collected = new FinalizationRegistry<Slot>((slot) => {
  slot.free();
});

/** A B-rep or a closed mesh. It never changes: each operation returns a new solid. */
export class Solid {
  readonly #slot: Slot;
  /** What was mended or approximated on the way to this solid. */
  readonly warnings: readonly string[];

  private constructor(handle: Handle) {
    if (!(handle instanceof Object)) throw checked.refusal("a solid", "made by `read`, `box` or the like", handle);
    this.warnings = handle.warnings();
    this.#slot = new Slot(handle);
    collected.register(this, this.#slot);
  }

  /** @internal */
  static from(make: (options: Options) => Handle, options?: Options): Solid {
    return call((settings) => new Solid(make(settings)), options);
  }

  /** @internal */
  static combine(operation: Operation, solids: readonly Solid[], options?: Options): Solid {
    if (!Array.isArray(solids)) throw checked.refusal("the operands", "an array of solids", solids);
    const slots = Array.from(solids, (solid: unknown) => {
      if (!(solid instanceof Solid)) throw checked.refusal("each operand", "a Solid", solid);
      return solid.#slot;
    });
    return Solid.from((settings) => {
      const handles = slots.map((slot) => slot.handle);
      const operands = new Operands();
      for (const handle of handles) operands.push(handle);
      return operands.combine(operation, settings);
    }, options);
  }

  #ask<T>(question: (handle: Handle, options: Options) => T, options?: Options): T {
    return call((settings) => question(this.#slot.handle, settings), options);
  }

  #derive(make: (handle: Handle, options: Options) => Handle, options?: Options): Solid {
    return Solid.from((settings) => make(this.#slot.handle, settings), options);
  }

  /** What is in this or in any of the others. */
  union(others: Solid | readonly Solid[], options?: Options): Solid {
    return Solid.combine("union", [this, others].flat(), options);
  }

  /** What is in this and in all the others. */
  intersect(others: Solid | readonly Solid[], options?: Options): Solid {
    return Solid.combine("intersect", [this, others].flat(), options);
  }

  /** What is in this and in none of the others. */
  subtract(others: Solid | readonly Solid[], options?: Options): Solid {
    return Solid.combine("subtract", [this, others].flat(), options);
  }

  /** What is in an odd number of this and the others. */
  xor(others: Solid | readonly Solid[], options?: Options): Solid {
    return Solid.combine("xor", [this, others].flat(), options);
  }

  /** Moved by an offset. */
  translated(offset: Vector): Solid;
  translated(x: number, y: number, z: number): Solid;
  translated(...offset: [Vector] | Vector): Solid {
    const vector = checked.numbers("the offset", offset.length === 1 ? offset[0] : offset, 3);
    return this.#derive((handle) => handle.translate(vector));
  }

  /** Turned about an axis through the origin, by the right-hand rule. */
  rotated(axis: Vector, degrees: number): Solid {
    const [direction, angle] = [checked.numbers("the axis", axis, 3), checked.number("the angle", degrees)];
    return this.#derive((handle) => handle.rotate(direction, angle));
  }

  /** Scaled about the origin, evenly or along each axis. */
  scaled(factor: number | Vector): Solid {
    const factors = checked.numbers("the factors", typeof factor === "number" ? [factor, factor, factor] : factor, 3);
    return this.#derive((handle) => handle.scale(factors));
  }

  /** Reflected in the plane through the origin with this normal. */
  mirrored(normal: Vector): Solid {
    const direction = checked.numbers("the normal", normal, 3);
    return this.#derive((handle) => handle.mirror(direction));
  }

  /** Under any invertible affine map. */
  transformed(matrix: checked.Matrix): Solid {
    const columns = checked.matrix(matrix);
    return this.#derive((handle) => handle.transform(columns));
  }

  /** With every face in one colour, `#rrggbb` or `#rrggbbaa`. Faces keep their colours through Booleans. */
  coloured(hex: string): Solid {
    checked.text("the colour", hex);
    return this.#derive((handle) => handle.paint(hex));
  }

  /** As a mesh. */
  tessellated(options?: Options): Solid {
    return this.#derive((handle, settings) => handle.tessellate(settings), options);
  }

  /** Its separate solids, each with its voids. */
  components(options?: Options): Solid[] {
    return this.#ask((handle, settings) => handle.components(settings).map((part) => new Solid(part)), options);
  }

  /** A result is a B-rep, with true surfaces, if every operand is one. */
  get kind(): "brep" | "mesh" {
    return this.#ask((handle) => (handle.isBrep() ? "brep" : "mesh"));
  }

  /** Whether it has no faces. */
  get isEmpty(): boolean {
    return this.#ask((handle) => handle.isEmpty());
  }

  /** In cubic millimetres. */
  get volume(): number {
    return this.#ask((handle) => handle.volume());
  }

  /** In square millimetres. */
  get area(): number {
    return this.#ask((handle) => handle.area());
  }

  /** The corners of the box around it, unless it is empty. */
  get bounds(): { min: Vector; max: Vector } | undefined {
    const corners = this.#ask((handle) => handle.bounds());
    return corners.length > 0 ? { min: vectorAt(corners, 0), max: vectorAt(corners, 3) } : undefined;
  }

  /** The number of its separate solids. */
  get solidCount(): number {
    return this.#ask((handle) => handle.counts()[0]);
  }

  /** The number of its faces, or of its triangles if it is a mesh. */
  get faceCount(): number {
    return this.#ask((handle) => handle.counts()[1]);
  }

  /** Where a point lies. */
  classify(point: Vector, options?: Options): "inside" | "boundary" | "outside" {
    const position = checked.numbers("the point", point, 3);
    return this.#ask((handle, settings) => handle.classify(position, settings) as "inside", options);
  }

  /** All that is wrong with it: nothing, if it is valid. */
  check(options?: Options): Fault[] {
    return this.#ask((handle, settings) => handle.check(settings) as Fault[], options);
  }

  /** Its triangles at full precision. A B-rep is tessellated. */
  toMesh(options?: Options): Mesh {
    return this.#ask((handle, settings) => handle.toMesh(settings) as Mesh, options);
  }

  /** Its triangles with normals, colours and creases, as the buffers of three.js or WebGL take them. */
  toRenderMesh(options?: Options): RenderMesh {
    return this.#ask((handle, settings) => handle.toRenderMesh(settings) as RenderMesh, options);
  }

  /** The contents of a file. Only a B-rep can be written as `"step"`. */
  write(format: Format, options?: Options): Uint8Array<ArrayBuffer> {
    checked.text("the format", format);
    return this.#ask((handle, settings) => handle.write(format, settings) as Uint8Array<ArrayBuffer>, options);
  }

  /** Frees its memory now. The garbage collector does so too, but only between turns of the event loop. */
  dispose(): void {
    this.#slot.free();
  }
}

/** What is in any of the solids. One call is quicker than a chain of them. */
export function union(solids: readonly Solid[], options?: Options): Solid {
  return Solid.combine("union", solids, options);
}

/** What is in all the solids. */
export function intersect(solids: readonly Solid[], options?: Options): Solid {
  return Solid.combine("intersect", solids, options);
}

/** The first solid without the others. */
export function subtract(solids: readonly Solid[], options?: Options): Solid {
  return Solid.combine("subtract", solids, options);
}

/** What is in an odd number of the solids. */
export function xor(solids: readonly Solid[], options?: Options): Solid {
  return Solid.combine("xor", solids, options);
}

// Checks of types, which the generated glue does not make. The kernel checks ranges.

import { MorticeError } from "./error.js";

/** What a file holds. */
export type Contents = string | ArrayBuffer | ArrayBufferView;

/** Three or four rows of four, or 16 numbers column by column, as in the `elements` of three.js's `Matrix4`. */
export type Matrix = readonly (readonly number[])[] | ArrayLike<number>;

/** The corners of a simple polygon, in either winding. */
export type Polygon = readonly (readonly [number, number])[];

export function refusal(what: string, wanted: string, value: unknown): MorticeError {
  return new MorticeError("argument", `${what} must be ${wanted}, not ${described(value)}`);
}

function described(value: unknown): string {
  if (isList(value)) return `an array of ${String(value.length)}`;
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function number(what: string, value: unknown): number {
  if (typeof value !== "number" || !Number.isFinite(value)) throw refusal(what, "a finite number", value);
  return value;
}

export function text(what: string, value: unknown): string {
  if (typeof value !== "string") throw refusal(what, "a string", value);
  return value;
}

export function numbers(what: string, value: unknown, count: number): Float64Array {
  if (!isList(value) || value.length !== count) throw refusal(what, `an array of ${String(count)} numbers`, value);
  return Float64Array.from(value, (item) => number(`each item of ${what}`, item));
}

export function polygon(value: unknown): Float64Array {
  if (!Array.isArray(value)) throw refusal("the polygon", "an array of points", value);
  return Float64Array.from([...(value as unknown[])].flatMap((point) => [...numbers("a point", point, 2)]));
}

/** The four columns of three. */
export function matrix(value: unknown): Float64Array {
  if (!isList(value) || ![3, 4, 16].includes(value.length)) {
    throw refusal("the matrix", "3 or 4 rows of 4 numbers, or 16 numbers", value);
  }
  const flat = value.length === 16 ? numbers("the matrix", value, 16) : undefined;
  const rows = flat
    ? [0, 1, 2, 3].map((row) => flat.filter((_, index) => index % 4 === row))
    : Array.from(value, (row) => numbers("a row of the matrix", row, 4));
  // The inverse of an affine 4×4 matrix may have a last row that is a few roundings off.
  if (rows.length === 4 && rows[3].some((entry, column) => Math.abs(entry - (column === 3 ? 1 : 0)) > 1e-12)) {
    throw new MorticeError("argument", `the last row of the matrix must be 0, 0, 0, 1, not ${rows[3].join(", ")}`);
  }
  return Float64Array.from({ length: 12 }, (_, index) => rows[index % 3][Math.floor(index / 3)]);
}

function triples(what: string, value: unknown): ArrayLike<unknown> {
  if (!isList(value) || value.length % 3 !== 0) throw refusal(what, "a flat array whose length divides by 3", value);
  return value;
}

export function positions(value: unknown): Float64Array {
  const list = triples("the positions", value);
  if (list instanceof Float64Array) return list;
  if (list instanceof Float32Array) return new Float64Array(list);
  return Float64Array.from(list, (item) => number("each coordinate", item));
}

export function indices(value: unknown): Uint32Array {
  const list = triples("the indices", value);
  if (list instanceof Uint32Array) return list;
  return Uint32Array.from(list, (item) => {
    if (typeof item !== "number" || item >>> 0 !== item) throw refusal("each index", "a whole number from 0", item);
    return item;
  });
}

export function bytes(name: string, value: unknown): Uint8Array {
  if (typeof value === "string") return new TextEncoder().encode(value);
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  throw refusal(`the contents of ${name}`, "a string, an ArrayBuffer or a typed array", value);
}

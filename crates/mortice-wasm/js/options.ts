import { refusal } from "./arguments.js";
import { MorticeError } from "./error.js";

/** What `onProgress` is told as a task begins, and after each of its steps. */
export interface Progress {
  readonly task: "reading" | "tessellating" | "combining" | "writing";
  readonly done: number;
  readonly total: number;
}

/** Choices for reading, combining and writing. Each call uses those that concern it. Lengths are millimetres. */
export interface Options {
  /** For meshes. The default is exact; `"fast"` trusts that no operand intersects itself. */
  readonly engine?: "auto" | "exact" | "fast";
  /** The distance under which two entities are one. The default follows the operands' size. */
  readonly tolerance?: number;
  /** The largest distance between a surface and its tessellation. The default follows the solid's size. */
  readonly deflection?: number;
  /** The degrees by which a surface may turn along one edge of its tessellation. The default is 15. */
  readonly angularDeflection?: number;
  /** Leaves the faces of a B-rep result divided where those of different operands are flush. */
  readonly keepImprints?: boolean;
  /** Spans the holes of meshes as they are read. By default a mesh with a hole is refused. */
  readonly fillHoles?: boolean;
  /** Leaves out the colours and other attributes of meshes. */
  readonly ignoreAttributes?: boolean;
  /** Writes STL and PLY as text. */
  readonly text?: boolean;
  /** The milliseconds after which the call throws, with the code `"timed-out"`. */
  readonly timeout?: number;
  /** Polled during the work, often. Once it returns true the call throws, with the code `"cancelled"`. */
  readonly shouldCancel?: () => boolean;
  /** Called as each task begins, and after each of its steps. */
  readonly onProgress?: (progress: Progress) => void;
}

type Rule = readonly [wanted: string, accepts: (value: unknown) => boolean];

const NUMBER: Rule = ["a number", (value) => typeof value === "number"];
const BOOLEAN: Rule = ["true or false", (value) => typeof value === "boolean"];
const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];

const RULES: Record<keyof Options, Rule> = {
  engine: ['"auto", "exact" or "fast"', (value) => value === "auto" || value === "exact" || value === "fast"],
  tolerance: NUMBER,
  deflection: NUMBER,
  angularDeflection: NUMBER,
  keepImprints: BOOLEAN,
  fillHoles: BOOLEAN,
  ignoreAttributes: BOOLEAN,
  text: BOOLEAN,
  timeout: ["0 or more milliseconds", (value) => typeof value === "number" && value >= 0],
  shouldCancel: FUNCTION,
  onProgress: FUNCTION,
};

/** A checked copy, so that reading it runs none of the caller's getters inside the kernel. */
export function checkedOptions(options: unknown): Options {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw refusal("the options", "an object", options);
  }
  const entries: [string, unknown][] = Object.entries(options);
  for (const [name, value] of entries) {
    if (!Object.hasOwn(RULES, name)) {
      throw new MorticeError("argument", `there is no option \`${name}\`: use ${Object.keys(RULES).join(", ")}`);
    }
    const [wanted, accepts] = RULES[name as keyof Options];
    if (value !== undefined && !accepts(value)) throw refusal(`the option \`${name}\``, wanted, value);
  }
  return Object.fromEntries(entries);
}

/** A point or a direction, in millimetres. */
export type Vector = readonly [x: number, y: number, z: number];

/** The kind of a failure. Later releases may add kinds. */
export type ErrorCode =
  | "argument"
  | "format"
  | "missing-file"
  | "parse"
  | "invalid-solid"
  | "failed"
  | "cancelled"
  | "timed-out"
  | "usage"
  | "internal";

/** Something wrong with a solid. */
export interface Fault {
  readonly cause: string;
  /** Where, if there is one place. */
  readonly position: Vector | undefined;
}

/** Why there is no result. The operands are as they were. */
export class MorticeError extends Error {
  override readonly name = "MorticeError";
  readonly code: ErrorCode;
  /** The file at fault. */
  readonly file: string | undefined;
  /** The stage of the Boolean that gave up. */
  readonly stage: string | undefined;
  /** Where the fault is, if there is one place. */
  readonly position: Vector | undefined;

  constructor(
    code: ErrorCode,
    message: string,
    details: { file?: string; stage?: string; position?: Vector; cause?: unknown } = {},
  ) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.file = details.file;
    this.stage = details.stage;
    this.position = details.position;
  }
}

export type { Contents, Matrix, Polygon } from "./arguments.js";
export { type ErrorCode, type Fault, MorticeError, type Vector } from "./error.js";
export { evaluate, read, type Scene } from "./files.js";
export { init, type ModuleSource } from "./kernel.js";
export type { Mesh, RenderMesh } from "./mesh.js";
export type { Options, Progress } from "./options.js";
export { box, cone, cylinder, fromMesh, prism, revolve, sphere, torus } from "./primitives.js";
export { type Format, intersect, Solid, subtract, union, xor } from "./solid.js";

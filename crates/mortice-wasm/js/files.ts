import { Files } from "../wasm/mortice.js";
import * as checked from "./arguments.js";
import type { Options } from "./options.js";
import { Solid } from "./solid.js";

/** A node of a scene, as the command line takes it in JSON: `{ difference: [{ file: "a.step" }, …] }`. */
export type Scene = Readonly<Record<string, unknown>>;

/** What messages call a scene that was given as an object. */
const SCENE_NAME = "(scene).json";

/** The solid in a file, or the union of its solids. The extension of `name` gives the format, and errors cite it. */
export function read(name: string, contents: checked.Contents, options?: Options): Solid {
  return readAmong(checked.text("the file's name", name), [[name, contents]], options);
}

/** Evaluates a whole CSG tree at once. `files` has the contents of each file that it names. */
export function evaluate(
  scene: Scene,
  files: Readonly<Record<string, checked.Contents>> = {},
  options?: Options,
): Solid {
  if (Object(scene) !== scene) throw checked.refusal("the scene", "an object", scene);
  if (Object(files) !== files) throw checked.refusal("the files", "an object of names and contents", files);
  return readAmong(SCENE_NAME, [...Object.entries(files), [SCENE_NAME, JSON.stringify(scene)]], options);
}

function readAmong(root: string, files: [string, unknown][], options?: Options): Solid {
  const contents = files.map(([name, value]) => [name, checked.bytes(name, value)] as const);
  return Solid.from((settings) => {
    const list = new Files();
    for (const [name, bytes] of contents) list.push(name, bytes);
    return list.read(root, settings);
  }, options);
}

// Node can read the module at once, so its callers need not await `init`.

import { readFileSync } from "node:fs";

import { initFromBytes } from "./kernel.js";

initFromBytes(readFileSync(new URL("../wasm/mortice_bg.wasm", import.meta.url)));

export * from "./index.js";

// The one instance of the WebAssembly module, and the solids in its memory.
//
// WebAssembly cannot unwind, so a call that is cancelled or panics leaves locks held and memory leaked. Every live
// solid is then copied out, the instance is replaced, and each solid is copied back when it is next used.

import load, { __wbg_reset_state as replaceInstance, Handle, initSync, setPolling } from "../wasm/mortice.js";
import { MorticeError } from "./error.js";
import { type Call, Interruption, reasonToStop, running } from "./host.js";
import { checkedOptions, type Options } from "./options.js";

/** Where the module comes from: its address, a response that holds it, its bytes, or itself compiled. */
export type ModuleSource = string | object;

let isLoaded = false;
let loading: Promise<void> | undefined;

/** Loads the kernel, by default from beside this script. A browser must await it first; Node need not. */
export async function init(source?: ModuleSource): Promise<void> {
  if (isLoaded) return;
  loading ??= load({ module_or_path: source ?? new URL("../wasm/mortice_bg.wasm", import.meta.url) }).then(
    () => {
      isLoaded = true;
    },
    (cause: unknown) => {
      loading = undefined;
      throw new MorticeError("usage", `cannot load the WebAssembly module: ${String(cause)}`, { cause });
    },
  );
  await loading;
}

/** @internal */
export function initFromBytes(module: BufferSource): void {
  initSync({ module });
  isLoaded = true;
}

/** Those whose solid is in the instance's memory. */
const loadedSlots = new Set<Slot>();

/** Holds one solid across replacements of the instance. @internal */
export class Slot {
  #state: Handle | Uint8Array | "disposed" | "lost";

  constructor(handle: Handle) {
    this.#state = handle;
    loadedSlots.add(this);
  }

  /** Only for use within `call`. */
  get handle(): Handle {
    if (this.#state === "disposed") throw new MorticeError("usage", "the solid has been disposed of");
    if (this.#state === "lost") throw new MorticeError("internal", "the solid was lost when the kernel failed");
    if (this.#state instanceof Uint8Array) {
      this.#state = Handle.restore(this.#state);
      loadedSlots.add(this);
    }
    return this.#state;
  }

  free(): void {
    requireIdle();
    if (this.#state instanceof Handle) this.#state.free();
    this.#state = "disposed";
    loadedSlots.delete(this);
  }

  unload(): void {
    try {
      this.#state = this.handle.store();
    } catch {
      // Memory has run out.
      this.#state = "lost";
    }
    loadedSlots.delete(this);
  }
}

function requireIdle(): void {
  if (running.call) throw new MorticeError("usage", "mortice cannot be called from one of its own callbacks");
}

/** Runs `work` in the kernel, and leaves the kernel fit for the next call however that ends. */
export function call<T>(work: (options: Options) => T, given: Options = {}): T {
  if (!isLoaded) throw new MorticeError("usage", "the kernel is not loaded: `await init()` first");
  requireIdle();
  const options = checkedOptions(given);
  const current: Call = { options, deadline: performance.now() + (options.timeout ?? Infinity) };
  const reason = reasonToStop(current);
  if (reason) throw reason;
  running.call = current;
  try {
    setPolling(options.shouldCancel !== undefined || options.timeout !== undefined);
    return work(options);
  } catch (error) {
    if (error instanceof MorticeError) throw error;
    running.call = undefined;
    for (const slot of loadedSlots) slot.unload();
    replaceInstance();
    if (error instanceof Interruption) throw error.reason;
    const cause = current.panic ?? `${String(error)}; it may be out of memory`;
    throw new MorticeError("internal", `the kernel failed: ${cause}`, { cause: error });
  } finally {
    running.call = undefined;
  }
}

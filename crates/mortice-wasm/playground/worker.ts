import { init } from "mortice";

import type { Reply, Request } from "./remote.js";
import { session } from "./session.js";

async function answer({ method, values }: Request): Promise<Reply> {
  try {
    await init();
    return { value: (session[method] as (...values: unknown[]) => unknown).apply(session, values) };
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

addEventListener("message", ({ data, ports: [port] }: MessageEvent<Request>) => {
  void answer(data).then((reply) => port.postMessage(reply));
});

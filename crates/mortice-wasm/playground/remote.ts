// Calls to the worker, which answers them in order.

import type { Session } from "./session.js";

export interface Request {
  method: keyof Session;
  values: unknown[];
}

export type Reply = { value: unknown } | { error: string };

const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
const waiting = new Set<(reply: Reply) => void>();
let failed: Reply | undefined;

worker.addEventListener("error", () => {
  failed = { error: "the kernel's worker could not start" };
  for (const settle of waiting) settle(failed);
});

export function ask<Method extends keyof Session>(
  method: Method,
  ...values: Parameters<Session[Method]>
): Promise<ReturnType<Session[Method]>> {
  return new Promise((resolve, reject) => {
    const { port1, port2 } = new MessageChannel();
    const settle = (reply: Reply) => {
      waiting.delete(settle);
      port1.close();
      if ("error" in reply) reject(new Error(reply.error));
      else resolve(reply.value as ReturnType<Session[Method]>);
    };
    if (failed) return settle(failed);
    waiting.add(settle);
    port1.onmessage = ({ data }: MessageEvent<Reply>) => settle(data);
    worker.postMessage({ method, values } satisfies Request, [port2]);
  });
}

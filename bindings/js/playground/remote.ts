// Calling a worker's functions from the page.

import { messageOf } from "./dom.js";

type Functions = Record<string, (...args: never[]) => unknown>;
type Request = { id: number; name: string; args: never[] };
type Reply = "ready" | { id: number; result?: unknown; failure?: string; isFatal?: boolean };

/** What a call rejects with when its worker is ended. */
export class Stopped extends Error {}

/** A worker that starts when it is first called, and again after it has been ended. */
export class Remote<Api extends Functions> {
  readonly #start: () => Worker;
  #worker: Worker | undefined;
  /** The requests that wait for the worker to load the engine, before which it would miss them. */
  #unsent: Request[] | undefined;
  readonly #pending = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  #count = 0;

  constructor(start: () => Worker) {
    this.#start = start;
  }

  call<Name extends keyof Api & string>(
    name: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    const worker = (this.#worker ??= this.#started());
    const request = { id: this.#count++, name, args };
    if (this.#unsent) this.#unsent.push(request);
    else worker.postMessage(request);
    return new Promise((resolve, reject) => this.#pending.set(request.id, { resolve, reject }));
  }

  end(why: Error = new Stopped("stopped")): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const call of this.#pending.values()) call.reject(why);
    this.#pending.clear();
  }

  #started(): Worker {
    const worker = this.#start();
    this.#unsent = [];
    worker.addEventListener("message", ({ data }: MessageEvent<Reply>) => worker === this.#worker && this.#take(data));
    worker.addEventListener("error", ({ message }) => {
      if (worker === this.#worker) this.end(new Error(`the engine did not load${message ? `: ${message}` : ""}`));
    });
    return worker;
  }

  #take(reply: Reply): void {
    if (reply === "ready") {
      for (const request of this.#unsent ?? []) this.#worker?.postMessage(request);
      this.#unsent = undefined;
      return;
    }
    if (reply.isFatal) return this.end(new Error(`the engine broke down, and has been reset: ${reply.failure}`));
    const call = this.#pending.get(reply.id);
    this.#pending.delete(reply.id);
    if (reply.failure === undefined) call?.resolve(reply.result);
    else call?.reject(new Error(reply.failure));
  }
}

/** The worker's side. After any error but the engine's own, the module's memory is not to be trusted. */
export function serve(functions: Functions): void {
  const answer = async ({ id, name, args }: Request): Promise<void> => {
    try {
      postMessage({ id, result: await functions[name]?.(...args) } satisfies Reply);
    } catch (error) {
      const isFatal = !(error instanceof Error && error.name === "FpatrError");
      postMessage({ id, failure: messageOf(error), isFatal } satisfies Reply);
    }
  };
  addEventListener("message", ({ data }: MessageEvent<Request>) => void answer(data));
  postMessage("ready" satisfies Reply);
}

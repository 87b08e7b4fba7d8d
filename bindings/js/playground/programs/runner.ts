// The page's side of the worker that runs programs.

import { Remote } from "../remote.js";
import type { Api } from "./worker.js";

/** One step cannot be interrupted, and some take seconds. */
const MILLISECONDS_TO_STOP = 700;

export class Runner extends Remote<Api> {
  #running = 0;
  readonly #showBusy: (isBusy: boolean) => void;

  constructor(showBusy: (isBusy: boolean) => void) {
    super(() => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }));
    this.#showBusy = showBusy;
  }

  /** Counts as busy until `work` is done. */
  async during<Result>(work: Promise<Result>): Promise<Result> {
    this.#showBusy(++this.#running > 0);
    try {
      return await work;
    } finally {
      this.#showBusy(--this.#running > 0);
    }
  }

  /** Asks the worker to stop what is running, and ends it if it does not answer. */
  async stop(): Promise<void> {
    if (this.#running === 0) return;
    const timer = setTimeout(() => this.end(), MILLISECONDS_TO_STOP);
    await this.call("stop").catch(() => {});
    clearTimeout(timer);
  }
}

// What lives in the module's memory.

/// <reference lib="esnext.disposable" preserve="true" />

/** The collector frees one in time, but not during synchronous code, and it does not know their size. */
export abstract class Handle<Raw extends { free(): void }> {
  #raw: Raw | undefined;

  /** @internal */
  constructor(raw: Raw) {
    this.#raw = raw;
  }

  /** @internal */
  protected get raw(): Raw {
    if (!this.#raw) throw new TypeError(`this ${this.constructor.name} has been freed`);
    return this.#raw;
  }

  /** Gives back its memory now. What was made from it stays usable. */
  free(): void {
    this.#raw?.free();
    this.#raw = undefined;
  }

  [Symbol.dispose](): void {
    this.free();
  }
}

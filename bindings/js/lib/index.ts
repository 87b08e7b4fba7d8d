// The package. Importing it loads the module, from a file or from the server that this script came from.

import init from "./wasm/fpatr.js";

export { Engine, type HostFunction, Schema, format } from "./engine.js";
export { FpatrError } from "./errors.js";
export { Answer, type Given, Goal, Query, type QueryOptions, State } from "./query.js";
export { Sketch } from "./sketch.js";
export type * from "./types.js";
export { Term, atom, float, oneOf, record, tuple } from "./values.js";

/** As much of Node as is needed. An `import` of it would trouble bundlers. */
interface Host {
  process?: { getBuiltinModule?(name: "node:fs"): { readFileSync(path: URL): Uint8Array<ArrayBuffer> } };
}

const url = new URL("./wasm/fpatr_bg.wasm", import.meta.url);
const files = url.protocol === "file:" ? (globalThis as Host).process?.getBuiltinModule?.("node:fs") : undefined;
await init({ module_or_path: files?.readFileSync(url) ?? url });

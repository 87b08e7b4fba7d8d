// Times workloads of `benches/workloads` in the module and in the native command, which take turns.
// `node bench.js [COMMAND]` needs the release builds of both.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

const root = join(import.meta.dirname, "../..");
const command = process.argv[2] ?? join(root, "target/release/fpatr");
const RUNS = 5;
const WORKLOADS = {
  nrev: 1001,
  fib: 33,
  queens: 11,
  zebra: 300,
  features: 300,
  delayed_queens: 11,
  money: 150,
  sieve: 12_000,
  constrained: 500_000,
  streams: 500_000,
};

/**
 * @param {() => string} work
 * @returns {{ time: number, text: string }}
 */
function timed(work) {
  const start = performance.now();
  const text = work().trim();
  return { time: performance.now() - start, text };
}

const beforeImport = performance.now();
const { Engine } = await import("fpatr");
new Engine().query("X = 1").nextAnswer();
const startTime = performance.now() - beforeImport;

console.log("| workload | native | WebAssembly | times as long |\n|---|---|---|---|");
let logs = 0;
for (const [name, size] of Object.entries(WORKLOADS)) {
  const [file, goal] = [join(root, "benches/workloads", `${name}.fpatr`), `bench(${size}, R)`];
  let [native, module, idle] = [Infinity, Infinity, Infinity];
  for (let run = 0; run < RUNS; run++) {
    const theirs = timed(() => execFileSync(command, ["run", file, "-q", goal], { encoding: "utf8" }));
    const empty = timed(() => execFileSync(command, ["run", file, "-q", "true"], { encoding: "utf8" }));
    const engine = new Engine().load(file, readFileSync(file, "utf8"));
    const ours = timed(() => [...engine.query(goal)].join("\n"));
    if (ours.text !== theirs.text) throw new Error(`${name}: the answers differ: ${ours.text} and ${theirs.text}`);
    [native, module, idle] = [Math.min(native, theirs.time), Math.min(module, ours.time), Math.min(idle, empty.time)];
  }
  native -= idle;
  logs += Math.log(module / native);
  console.log(`| ${name} | ${native.toFixed(0)} ms | ${module.toFixed(0)} ms | ${(module / native).toFixed(2)} |`);
}
console.log(`| geometric mean | | | ${Math.exp(logs / Object.keys(WORKLOADS).length).toFixed(2)} |\n`);

const prepared = new Engine().load("rules.fpatr", "fits(X, Box) :- X * 3 < Box.size.").prepare("fits(X, Box)");
const [QUERIES, given] = [20_000, { X: 2, Box: { size: 10 } }];
const batches = Array.from({ length: RUNS }, () =>
  timed(() => String(Array.from({ length: QUERIES }, () => prepared.query(given).nextAnswer()?.settled).length)),
);
console.log(`a prepared query: ${((Math.min(...batches.map(({ time }) => time)) / QUERIES) * 1000).toFixed(1)} µs`);
console.log(`import and first query: ${startTime.toFixed(0)} ms`);
const bytes = readFileSync(join(import.meta.dirname, "dist/wasm/fpatr_bg.wasm"));
console.log(
  `module: ${(bytes.length / 1e6).toFixed(1)} MB, or ${(gzipSync(bytes).length / 1e6).toFixed(1)} MB gzipped`,
);

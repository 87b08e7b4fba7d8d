// Builds the package into `dist`. With `--dev` the module is built incrementally, and is larger and slower.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, rmSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

const TARGET = "wasm32-unknown-unknown";
const here = import.meta.dirname;
const built = resolve(here, process.env.CARGO_TARGET_DIR ?? "target");

/**
 * @param {string} command
 * @param {string[]} args
 * @returns {void}
 */
function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { cwd: here, stdio: "inherit" });
  if (error) console.error(`cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** @returns {boolean} */
function hasTarget() {
  const asked = spawnSync("rustc", ["--print", "target-libdir", "--target", TARGET], { cwd: here, encoding: "utf8" });
  return asked.status === 0 && existsSync(asked.stdout.trim());
}

/**
 * The Rust on the path if it has the target, and otherwise conda-forge's.
 * @returns {void}
 */
function findToolchain() {
  if (hasTarget()) return;
  const folder = join(built, "toolchain");
  process.env.PATH = join(folder, "bin") + delimiter + process.env.PATH;
  if (hasTarget()) return;
  if (spawnSync("micromamba", ["--version"]).error) {
    console.error(
      `Rust cannot build for WebAssembly here. Run \`rustup target add ${TARGET}\`, or install micromamba.`,
    );
    process.exit(1);
  }
  console.error(`Rust has no target ${TARGET}, so conda-forge's toolchain goes into ${folder}`);
  const packages = ["rust=1.96", `rust-std-${TARGET}`];
  run("micromamba", "create", "-qy", "-p", folder, "--override-channels", "-c", "conda-forge", ...packages);
}

findToolchain();
if (process.argv.includes("--lint")) {
  run("cargo", "fmt", "--check", "-p", "fpatr-js", "-p", "glue");
  run("cargo", "clippy", "--target", TARGET, "--no-deps", "--", "-D", "warnings");
  run("cargo", "clippy", "-p", "glue", "--", "-D", "warnings");
} else {
  const isDev = process.argv.includes("--dev");
  run("cargo", "build", "--target", TARGET, "--profile", isDev ? "dev" : "release");
  run("cargo", "run", "-qp", "glue", join(built, TARGET, isDev ? "debug" : "release", "fpatr_js.wasm"), "lib/wasm");
  rmSync(join(here, "dist"), { recursive: true, force: true });
  run(process.execPath, "node_modules/typescript/bin/tsc", "-p", "lib");
  cpSync(join(here, "lib/wasm"), join(here, "dist/wasm"), { recursive: true });
}

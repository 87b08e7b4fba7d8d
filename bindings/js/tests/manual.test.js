// Installs the packed package outside the checkout. There each `js` example of the manual must pass the TypeScript
// compiler, and print its `//>` lines.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";

const here = join(import.meta.dirname, "..");
const folder = mkdtempSync(join(tmpdir(), "fpatr-package-"));
const pages = ["../../docs/javascript.md", "../../README.md", "README.md"];
const examples = pages.flatMap((page) =>
  Array.from(readFileSync(join(here, page), "utf8").matchAll(/^```js\n(.*?)^```/gms), (match) => match[1]),
);

function run(command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: folder, encoding: "utf8", timeout: 120_000 });
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

const plain = (text) => text.trim().replace(/\s+/g, " ");

before(() => {
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run("npm", "install", "--offline", "--no-audit", `./${run("npm", "pack", "--silent", here).trim()}`);
  cpSync(join(here, "../../examples"), join(folder, "examples"), { recursive: true });
  examples.forEach((text, index) => writeFileSync(join(folder, `example-${index}.js`), text));
});
after(() => rmSync(folder, { recursive: true }));

test("the manual's examples print what it says", () => {
  assert.ok(examples.length >= 8);
  for (const [index, text] of examples.entries()) {
    const expected = Array.from(text.matchAll(/^\s*\/\/>(.*)$/gm), (match) => match[1]).join("\n");
    assert.notEqual(expected, "", text);
    assert.equal(plain(run(process.execPath, `example-${index}.js`)), plain(expected), text);
  }
});

test("the package's types accept the examples, and refuse mistakes", () => {
  const mistakes = `import { Engine } from "fpatr";
    // @ts-expect-error
    new Engine().query("true", {}, { limits: { step: 1 } });
    // @ts-expect-error
    new Engine().state().add("true").get("X");`;
  writeFileSync(join(folder, "mistakes.ts"), mistakes);
  const typeRoots = [join(here, "node_modules/@types")];
  const compilerOptions = { strict: true, checkJs: true, noEmit: true, module: "nodenext", typeRoots, types: ["node"] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, include: ["*.js", "*.ts"] }));
  assert.equal(run(process.execPath, join(here, "node_modules/typescript/bin/tsc")), "");
});

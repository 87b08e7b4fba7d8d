// The engine's own test programs, on a target whose addresses have 32 bits and which has no threads.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Engine, FpatrError } from "fpatr";

const read = (path) => readFileSync(path, "utf8");

function lines(engine, question) {
  const found = [];
  try {
    for (const answer of engine.ask(question)) if (found.push(answer.text) > question.expected.length) break;
  } catch (error) {
    if (!(error instanceof FpatrError)) throw error;
    found.push(`error: ${error.message}`);
  }
  return found.length > 0 ? found : ["no"];
}

function fits(pattern, line) {
  const pieces = pattern.split("...").map((piece) => piece.replace(/[^\w ]/g, (mark) => `\\${mark}`));
  return new RegExp(`^${pieces.join(".*")}$`, "s").test(line);
}

for (const folder of ["tests/programs", "examples"].map((path) => join(import.meta.dirname, "../../..", path))) {
  for (const name of readdirSync(folder).filter((file) => file.endsWith(".fpatr"))) {
    test(name, () => {
      const engine = new Engine().setResolver(read).load(join(folder, name), read(join(folder, name)));
      for (const question of engine.questions().filter(({ expected }) => expected.length > 0)) {
        const { expected, place } = question;
        const found = lines(engine, question).map((line, at) => (fits(expected[at] ?? "", line) ? expected[at] : line));
        assert.deepEqual({ query: place.text, lines: found }, { query: place.text, lines: expected });
      }
    });
  }
}

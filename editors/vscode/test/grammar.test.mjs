// Runs the grammar in VS Code's own tokeniser.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read("../fpatr.tmLanguage.json")),
}).loadGrammar("source.fpatr");

/** Each piece that is not white space with its innermost scope, and whether all that was opened is closed. */
function tokenise(text) {
  let stack = textmate.INITIAL;
  const pieces = text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens.map((token) => [line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)]);
  });
  return { pieces: pieces.filter(([piece]) => piece !== ""), isClosed: stack.depth === 1 };
}

test("pieces are told apart", () => {
  for (const [text, piece, scope] of [
    ["f(X) -> X.", "f", "entity.name.function"],
    ["p(Größe).", "Größe", "variable.other.readwrite"],
    ["p(X.'Host').", "'Host'", "variable.other.property"],
    ["p(np[if: 1]).", "np", "entity.name.type"],
    ["p(np[if: 1]).", "if", "variable.other.property"],
    ["p :- if a then b else c.", "then", "keyword.control"],
    ["p(nothing, 名前).", "nothing", "constant.other.symbol"],
    ["p(nothing, 名前).", "名前", "constant.other.symbol"],
    ["p:-q.", ":-", "keyword.other.statement"],
    ["p({low..high}).", "..", "keyword.operator"],
    ["p(x1, 2.5e-3).", "2.5e-3", "constant.numeric"],
    ["dog <| animal.", "animal", "entity.name.type"],
    ['use "geo.fpatr" as geo.', "as", "keyword.control.import"],
    ["private p/1.", "private", "storage.modifier"],
    ["private(p).", "private", "entity.name.function"],
    ["p('50%'). % why", "% why", "comment.line.percentage"],
    ['p("a\nb % c").', "b % c", "string.quoted.double"],
    ["/* a\nb */ p.", "b", "comment.block"],
    ["?- p.\n%> yes", "%> yes", "comment.line.documentation.answer"],
  ]) {
    assert.equal(new Map(tokenise(text).pieces).get(piece), `${scope}.fpatr`, `${piece} in ${text}`);
  }
});

test("every piece of the libraries and examples has a scope", () => {
  const programs = ["../../../lang/", "../../../examples/"].flatMap((folder) =>
    readdirSync(new URL(folder, import.meta.url), { recursive: true })
      .filter((name) => name.endsWith(".fpatr"))
      .map((name) => folder + name),
  );
  assert.ok(programs.length > 30);
  for (const path of programs) {
    const { pieces, isClosed } = tokenise(read(path));
    assert.deepEqual([isClosed, pieces.filter(([, scope]) => scope === "source.fpatr")], [true, []], path);
  }
});

// Highlighting, by the TextMate grammar that the editors' extension has, and the tokenizer of VS Code.

import { StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { classHighlighter } from "@lezer/highlight";
import { OnigScanner, OnigString, loadWASM } from "vscode-oniguruma";
import regularExpressions from "vscode-oniguruma/release/onig.wasm?url";
import { INITIAL, type IToken, Registry, type StateStack, parseRawGrammar } from "vscode-textmate";
import source from "../../../../editors/vscode/fpatr.tmLanguage.json?raw";

const MILLISECONDS_A_LINE = 100;

/** CodeMirror's tag for the scopes that start in each way. */
const TAGS = Object.entries({
  comment: "comment",
  "keyword.operator": "operator",
  keyword: "keyword",
  storage: "keyword",
  string: "string",
  "constant.numeric": "number",
  "constant.language": "number",
  "entity.name.function": "labelName",
  "entity.name.type": "typeName",
  "support.type": "typeName",
  "variable.other.property": "propertyName",
  variable: "variableName",
});

function tagOf({ scopes }: IToken): string | null {
  const tags = scopes.map((scope) => TAGS.find(([start]) => scope.startsWith(start))?.[1]);
  return tags.findLast((tag) => tag !== undefined) ?? null;
}

await loadWASM(await (await fetch(regularExpressions)).arrayBuffer());
const grammar = await new Registry({
  onigLib: Promise.resolve({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  }),
  loadGrammar: () => Promise.resolve(null),
}).addGrammar(parseRawGrammar(source, "fpatr.json"));

interface Progress {
  rules: StateStack;
  /** Those of the line that are left, last first. */
  tokens: IToken[];
}

function startLine(text: string, progress: Progress): void {
  const { ruleStack, tokens } = grammar.tokenizeLine(text, progress.rules, MILLISECONDS_A_LINE);
  progress.rules = ruleStack;
  progress.tokens = tokens.toReversed();
}

const language = StreamLanguage.define<Progress>({
  startState: () => ({ rules: INITIAL, tokens: [] }),
  blankLine: (progress) => startLine("", progress),
  token(stream: StringStream, progress: Progress) {
    if (stream.sol()) startLine(stream.string, progress);
    const token = progress.tokens.pop();
    stream.pos = Math.min(token?.endIndex ?? Infinity, stream.string.length);
    return token ? tagOf(token) : null;
  },
});

export const highlighting = [language, syntaxHighlighting(classHighlighter)];

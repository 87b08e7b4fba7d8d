// The editor: CodeMirror, with the engine's errors in place.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, linter } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Text } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import type { Place, Problem } from "fpatr";
import { FILE } from "./file.js";
import { highlighting } from "./highlight.js";

/** CodeMirror counts UTF-16 units, and the engine code points. The text may have changed since. */
function rangeOf(place: Place, text: Text): { from: number; to: number } {
  const line = text.line(Math.min(place.line, text.lines));
  const before = Array.from(line.text).slice(0, place.column - 1);
  const from = line.from + before.join("").length;
  return { from, to: Math.min(from + place.text.length, text.length) };
}

function diagnostic({ kind, message, hint, place }: Problem, text: Text): Diagnostic {
  return {
    ...(place?.file === FILE ? rangeOf(place, text) : { from: 0, to: 0 }),
    severity: kind === "warning" ? "warning" : "error",
    message: hint === undefined ? message : `${message}\n${hint}`,
  };
}

export class Editor {
  readonly #view: EditorView;

  constructor(parent: Element, doc: string, check: (text: string) => Promise<Problem[]>, changed: () => void) {
    const lint = async ({ state }: EditorView): Promise<Diagnostic[]> =>
      (await check(state.doc.toString())).map((problem) => diagnostic(problem, state.doc));
    const extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      highlightActiveLine(),
      indentUnit.of("    "),
      EditorState.languageData.of(() => [{ commentTokens: { line: "%" } }]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of((update) => update.docChanged && changed()),
      // Tab is left to move the focus, and Mod-Enter to run the program.
      keymap.of(defaultKeymap.filter((binding) => binding.key !== "Mod-Enter")),
      keymap.of([...historyKeymap, ...searchKeymap, ...lintKeymap]),
      linter(lint, { delay: 300 }),
      lintGutter(),
      highlighting,
    ];
    this.#view = new EditorView({ parent, doc, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Undo brings back what was there. */
  replace(insert: string, keepsCursor = false): void {
    const { doc, selection } = this.#view.state;
    const replacement = this.#view.state.toText(insert);
    this.#view.dispatch({
      changes: { from: 0, to: doc.length, insert: replacement },
      selection: { anchor: keepsCursor ? Math.min(selection.main.head, replacement.length) : 0 },
      annotations: isolateHistory.of("full"),
      scrollIntoView: true,
    });
  }

  reveal(place: Place): void {
    const { from, to } = rangeOf(place, this.#view.state.doc);
    this.#view.focus();
    this.#view.dispatch({
      selection: { anchor: from, head: to },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
  }
}

// Showing what was read: typeset or drawn, with its source to copy.

import type { Reading } from "fpatr";
import katex from "katex";
import "katex/dist/katex.min.css";
import { button, copy, element, picture } from "../dom.js";

const OPTIONS = { strict: "ignore", trust: false, maxSize: 20 } as const;

/** What KaTeX does not know is shown as it is written. */
export function typeset(latex: string, displayMode: boolean): HTMLElement {
  const box = element(displayMode ? "div" : "span", { className: displayMode ? "formula" : "" });
  try {
    katex.render(latex, box, { ...OPTIONS, displayMode });
  } catch {
    box.replaceChildren(element("code", {}, latex));
  }
  return box;
}

export function readingParts({ written, notes }: Pick<Reading, "written" | "notes">): HTMLElement[] {
  const { latex, mermaid = "", svg = "" } = written;
  const [name, source] = latex === undefined ? ["Mermaid", mermaid.trimEnd()] : ["LaTeX", latex.trimEnd()];
  const shown = latex === undefined ? [picture(svg, "The diagram")] : source.split("\n").map((it) => typeset(it, true));
  return [
    element("div", { className: "typeset" }, ...shown),
    element(
      "div",
      { className: "source" },
      element("pre", { ariaLabel: name }, source),
      button(`Copy ${name}`, "small", () => copy(source, name)),
    ),
    element("ul", { className: "notes" }, ...notes.map((note) => element("li", {}, note))),
  ];
}

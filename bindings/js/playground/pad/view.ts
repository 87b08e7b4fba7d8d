// The pad: its tools, and the reading that follows each change.

import type { Point, SketchSymbol } from "fpatr";
import flowchartSample from "../../../../examples/scenes/flowchart-strokes.json";
import mathSample from "../../../../examples/scenes/strokes.json";
import { byId, element, messageOf, onClick } from "../dom.js";
import { Remote } from "../remote.js";
import { BLANK, type Drawing, History, withPin, withoutPins, withoutStrokes } from "./drawing.js";
import { openFile, startWorker } from "./files.js";
import { Surface, type Tool } from "./surface.js";
import { type Corrections, focusChoices, showSymbols } from "./symbols.js";
import { readingParts } from "./typeset.js";
import type { Api, Result } from "./worker.js";

const NOTATIONS = {
  math: { history: new History(), sample: mathSample, prompt: "Write a formula here" },
  flowchart: {
    history: new History(),
    sample: flowchartSample,
    prompt: "Draw boxes, diamonds and arrows here. Words are found, but not read.",
  },
};

const view = byId("pad", HTMLElement);
const output = byId("reading", HTMLElement);
const sheet = byId("sheet", SVGSVGElement);
const picker = byId("file", HTMLInputElement);
const undo = onClick("undo", () => travel("undo"));
const redo = onClick("redo", () => travel("redo"));

const reader = new Remote<Api>(startWorker);
const surface = new Surface(sheet, { tool, changed: change, picked: (key) => corrections.select(symbolWith(key)) });
let symbols: SketchSymbol[] = [];
/** A stroke of the symbol whose other readings are shown. */
let selected: number | undefined;
let isReading = false;

function chosen(group: string): string | undefined {
  return view.querySelector<HTMLInputElement>(`input[name=${group}]:checked`)?.value;
}

function tool(): Tool {
  return chosen("tool") as Tool;
}

function notation(): keyof typeof NOTATIONS {
  return chosen("notation") as keyof typeof NOTATIONS;
}

function history(): History {
  return NOTATIONS[notation()].history;
}

function symbolWith(key: number | undefined): SketchSymbol | undefined {
  return symbols.find((symbol) => key !== undefined && symbol.strokes.includes(key));
}

const corrections: Corrections = {
  select(symbol) {
    selected = symbol?.strokes[0];
    showSelection();
    focusChoices();
  },
  pin: (symbol, label) => change(withPin(history().now, present(symbol), label)),
  unpin: (symbol) => change(withoutPins(history().now, symbol.strokes)),
  erase: (symbol) => change(withoutStrokes(history().now, symbol.strokes)),
};

/** The symbols are those of the last reading, which may be a change behind. */
function present(symbol: SketchSymbol): number[] {
  return symbol.strokes.filter((key) => history().now.strokes.some((stroke) => stroke.key === key));
}

function showSelection(): void {
  const symbol = symbolWith(selected);
  surface.mark("selected", symbol?.strokes ?? []);
  showSymbols(symbols, symbol, notation() === "math", corrections);
}

function change(drawing: Drawing): void {
  history().change(drawing);
  update();
}

function travel(way: "undo" | "redo"): void {
  history()[way]();
  update();
  surface.fit();
}

function update(): void {
  const { now, past, future } = history();
  selected = undefined;
  surface.show(now);
  undo.ariaDisabled = String(past.length === 0);
  redo.ariaDisabled = String(future.length === 0);
  byId("prompt", HTMLElement).textContent = now.strokes.length === 0 ? NOTATIONS[notation()].prompt : "";
  if (!isReading) void read();
}

/** One reading runs at a time, and the next is of whatever is on the pad by then. */
async function read(): Promise<void> {
  isReading = true;
  output.ariaBusy = "true";
  for (let isStale = true; isStale;) {
    const [asked, drawing] = [notation(), history().now];
    const result = await reader.call("readDrawing", asked, drawing).catch(messageOf);
    isStale = asked !== notation() || drawing !== history().now;
    if (asked === notation()) showResult(result, drawing);
  }
  output.ariaBusy = "false";
  isReading = false;
}

function showResult(result: Result | string, drawing: Drawing): void {
  const isRead = typeof result !== "string";
  symbols = isRead ? result.symbols.toSorted((one, other) => startOf(one) - startOf(other)) : [];
  surface.mark("aside", isRead ? result.setAside : []);
  showSelection();
  if (!isRead) return output.replaceChildren(element("p", { className: "problem" }, result));
  const blank = "What you draw is typeset here as you go. You can also drop a PDF or a diagram on this page.";
  if (drawing.strokes.length === 0) output.replaceChildren(element("p", { className: "hint" }, blank));
  else output.replaceChildren(...readingParts(result));
}

/** Symbols are listed as they were written, which an undo does not change. */
function startOf({ strokes }: SketchSymbol): number {
  return Math.min(...strokes);
}

export function open(file: File): void {
  openFile(file, notation());
}

onClick("clear", () => {
  if (history().now.strokes.length > 0) change(BLANK);
  surface.fit();
});
onClick("sample", () => {
  change(surface.centred(NOTATIONS[notation()].sample.strokes as Point[][]));
  surface.fit();
});
onClick("open", () => picker.click());
picker.addEventListener("change", () => {
  if (picker.files?.[0]) open(picker.files[0]);
  picker.value = "";
});
byId("notations", HTMLElement).addEventListener("change", () => {
  symbols = [];
  showSelection();
  output.replaceChildren();
  update();
  surface.fit();
});
byId("tools", HTMLElement).addEventListener("change", () => (sheet.dataset.tool = tool()));
addEventListener("keydown", (event) => {
  if (view.hidden || sheet.closest("[hidden]")) return;
  if (event.key === "Escape") return corrections.select(undefined);
  if (!(event.ctrlKey || event.metaKey) || (event.target as Element).matches("#chooser input")) return;
  const key = event.key.toLowerCase();
  if (key !== "z" && key !== "y") return;
  event.preventDefault();
  travel(key === "y" || event.shiftKey ? "redo" : "undo");
});

sheet.dataset.tool = tool();
update();

// Reading a file that is dropped on the page, or opened.

import type { Reading } from "fpatr";
import { byId, element, messageOf, onClick } from "../dom.js";
import { Remote, Stopped } from "../remote.js";
import { readingParts } from "./typeset.js";
import type { Api, Notation } from "./worker.js";

const MOST_BYTES = 256 << 20;
const MOST_SHOWN = 1000;
const DOUBTFUL_BELOW = 0.5;

const panel = byId("file-panel", HTMLElement);
const list = byId("file-readings", HTMLElement);
const readAs = byId("read-as", HTMLSelectElement);
const close = onClick("close-file", () => {
  reader.end();
  opened = undefined;
  showPanel(false);
  byId("open", HTMLButtonElement).focus();
});
const reader = new Remote<Api>(startWorker);
let opened: File | undefined;

export function startWorker(): Worker {
  return new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
}

function showPanel(isShown: boolean): void {
  panel.hidden = !isShown;
  byId("drawing-panel", HTMLElement).hidden = isShown;
}

function card(reading: Reading): HTMLElement {
  const { id, page, number, error, confidence = 1 } = reading;
  const title = page === undefined ? id : `Page ${page}${number === undefined ? "" : `, equation (${number})`}`;
  const doubt = confidence < DOUBTFUL_BELOW && element("span", { className: "doubt" }, "doubtful");
  const header = element("header", {}, element("span", {}, title), doubt);
  const body = error === undefined ? readingParts(reading) : [element("p", { className: "problem" }, error)];
  return element("article", { className: "card" }, header, ...body);
}

function say(text: string, className = "hint"): void {
  list.replaceChildren(element("p", { className }, text));
}

async function read(file: File): Promise<void> {
  reader.end();
  if (file.size > MOST_BYTES) return say("This file is over the limit of 256 MiB.", "problem");
  say("Reading…");
  try {
    const bytes = await file.arrayBuffer();
    if (file !== opened) return;
    const readings = await reader.call("readFile", readAs.value as Notation, bytes, file.name);
    if (readings.length === 0) return say("There is no displayed formula and no diagram in this file.");
    list.replaceChildren(...readings.slice(0, MOST_SHOWN).map(card));
    const more = readings.length - MOST_SHOWN;
    if (more > 0) list.append(element("p", { className: "hint" }, `There are ${more} more, which fpatr parse prints.`));
    // A module never gives memory back, and a large file takes much.
    reader.end();
  } catch (error) {
    if (!(error instanceof Stopped)) say(messageOf(error), "problem");
  }
}

/** `notation` is for the kinds of file that may hold either formulas or diagrams. */
export function openFile(file: File, notation: Notation): void {
  const isDiagram = /\.(drawio|excalidraw|xml|svg|png|md)$/i.test(file.name);
  readAs.value = /\.pdf$/i.test(file.name) ? "math" : isDiagram ? "flowchart" : notation;
  byId("file-name", HTMLElement).textContent = file.name;
  showPanel(true);
  close.focus();
  void read((opened = file));
}

readAs.addEventListener("change", () => opened && void read(opened));

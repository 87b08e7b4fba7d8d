// The symbols that were read, and the choice of another reading for one of them.

import type { SketchSymbol } from "fpatr";
import { button, byId, element } from "../dom.js";
import { typeset } from "./typeset.js";

export interface Corrections {
  select(symbol: SketchSymbol | undefined): void;
  pin(symbol: SketchSymbol, label: string): void;
  unpin(symbol: SketchSymbol): void;
  erase(symbol: SketchSymbol): void;
}

const MOST_ALTERNATIVES = 6;
const DOUBTFUL_BELOW = 0.6;

const list = byId("symbols", HTMLElement);
const chooser = byId("chooser", HTMLElement);

function glyph(label: string, isMath: boolean): Node | string {
  return isMath ? typeset(label === "\\sqrt" ? "\\surd" : label, false) : label.replaceAll("_", " ");
}

function percent(share: number): string {
  return share < 0.01 ? "<1%" : `${Math.round(share * 100)}%`;
}

function choices(symbol: SketchSymbol, isMath: boolean, act: Corrections): HTMLElement[] {
  const others = symbol.alternatives.slice(0, MOST_ALTERNATIVES).map(({ label, confidence }) => {
    const choice = button(glyph(label, isMath), "chip", () => act.pin(symbol, label));
    choice.ariaLabel = `Read it as ${label}`;
    choice.append(element("small", {}, percent(confidence)));
    return choice;
  });
  const field = element("input", { placeholder: isMath ? "other, as \\beta" : "other", ariaLabel: "Another label" });
  Object.assign(field, { size: 13, spellcheck: false, autocapitalize: "off" });
  const form = element("form", {}, field);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (field.value.trim()) act.pin(symbol, field.value.trim());
  });
  const unpin = symbol.pinned ? [button("Unpin", "small", () => act.unpin(symbol))] : [];
  const erase = button("Erase it", "small", () => act.erase(symbol));
  return [element("span", { className: "quiet" }, "Read it as"), ...others, form, ...unpin, erase];
}

export function showSymbols(
  symbols: SketchSymbol[],
  selected: SketchSymbol | undefined,
  isMath: boolean,
  act: Corrections,
): void {
  // The buttons are made anew, and the keyboard keeps its place among them.
  const focus = document.activeElement;
  const place = Array.from(list.children).findIndex((chip) =>
    chooser.contains(focus) ? chip.ariaExpanded === "true" : chip === focus,
  );
  const chips = symbols.map((symbol) => {
    const look = symbol.pinned ? "pinned" : symbol.confidence < DOUBTFUL_BELOW ? "doubtful" : "";
    const chip = button(glyph(symbol.label, isMath), `chip ${look}`, () =>
      act.select(symbol === selected ? undefined : symbol),
    );
    chip.ariaLabel = chip.title = `${symbol.label}, ${symbol.pinned ? "pinned" : percent(symbol.confidence)}`;
    chip.ariaExpanded = String(symbol === selected);
    return chip;
  });
  list.replaceChildren(...chips);
  chooser.replaceChildren(...(selected ? choices(selected, isMath, act) : []));
  chooser.hidden = !selected;
  byId("symbols-panel", HTMLElement).hidden = chips.length === 0;
  if (place >= 0) chips[Math.min(place, chips.length - 1)]?.focus();
}

export function focusChoices(): void {
  chooser.querySelector<HTMLElement>("button, input")?.focus();
}

// The worker that reads the pad's strokes, and files.

import { Engine, type Reading, type Sketch, type SketchSymbol } from "fpatr";
import { serve } from "../remote.js";
import type { Drawing } from "./drawing.js";

export type Notation = "math" | "flowchart" | "bpmn";

/** What a drawing is taken for. Strokes are named by the page's keys. */
export interface Result {
  written: Reading["written"];
  notes: string[];
  symbols: SketchSymbol[];
  setAside: number[];
}

const LIMITS = { time: 20_000, memory: 512 << 20 };

const engines = new Map<Notation, Engine>();
/** Each sketch, with its own number for each of the page's keys. */
const sketches = new Map<Notation, { sketch: Sketch; numbers: Map<number, number>; pins: string }>();

function engineOf(notation: Notation): Engine {
  const engine = engines.get(notation) ?? new Engine().setLimits(LIMITS).loadLibrary(notation);
  engines.set(notation, engine);
  return engine;
}

function formatsOf(notation: Notation): string[] {
  return notation === "math" ? ["latex"] : ["mermaid", "svg"];
}

/** Tells the sketch only what has changed, so that it can reuse its work. */
function sketchOf(notation: Notation, { strokes, pins }: Drawing): { sketch: Sketch; numbers: Map<number, number> } {
  const kept = sketches.get(notation) ?? { sketch: engineOf(notation).sketch(), numbers: new Map(), pins: "" };
  sketches.set(notation, kept);
  const { sketch, numbers } = kept;
  const keys = new Set(strokes.map((stroke) => stroke.key));
  for (const [key, number] of numbers) if (!keys.has(key) && numbers.delete(key)) sketch.erase(number);
  for (const { key, points } of strokes) if (!numbers.has(key)) numbers.set(key, sketch.add(points));
  if (kept.pins !== JSON.stringify(pins)) {
    kept.pins = "";
    for (const number of numbers.values()) sketch.unpin(number);
    for (const pin of pins) {
      const held = pin.keys.map((key) => numbers.get(key)!);
      sketch.pin(held, pin.label);
    }
    kept.pins = JSON.stringify(pins);
  }
  return kept;
}

const api = {
  readDrawing(notation: Notation, drawing: Drawing): Result {
    const { sketch, numbers } = sketchOf(notation, drawing);
    const keys = new Map(Array.from(numbers, ([key, number]) => [number, key]));
    const keyOf = (number: number): number => keys.get(number)!;
    return {
      written: Object.fromEntries(formatsOf(notation).map((format) => [format, sketch.write(format)])),
      notes: sketch.notes(),
      symbols: sketch.symbols().map((symbol) => Object.assign(symbol, { strokes: symbol.strokes.map(keyOf) })),
      setAside: sketch.setAside().map(keyOf),
    };
  },

  readFile(notation: Notation, bytes: ArrayBuffer, name: string): Reading[] {
    return engineOf(notation).read(bytes, { name, formats: formatsOf(notation) });
  },
};

export type Api = typeof api;
serve(api);

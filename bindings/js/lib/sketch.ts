// Reading strokes as they are drawn.

import { Handle } from "./handle.js";
import type { Point, SketchSymbol } from "./types.js";
import { count, parse, string } from "./values.js";
import type * as wasm from "./wasm/fpatr.js";

/** Strokes, and what the grammar makes of them. A change reads nothing, and the next look reuses earlier work. */
export class Sketch extends Handle<wasm.Sketch> {
  /** Adds a stroke in any unit, with y downward. It gives the stroke's number, which is never used again. */
  add(points: Iterable<Point | { x: number; y: number }>): number {
    const pairs = Array.from(points, (point, index) => {
      const [x, y] = Array.isArray(point) ? point : [point?.x, point?.y];
      if (typeof x === "number" && typeof y === "number") return [x, y];
      throw new TypeError(`point ${index} of the stroke is neither [x, y] nor { x, y }`);
    });
    return this.raw.add(Float64Array.from(pairs.flat()));
  }

  /** Takes a stroke away, with any pin that holds it, and says whether there was one. */
  erase(stroke: number): boolean {
    return this.raw.erase(count(stroke, "the number of a stroke"));
  }

  clear(): void {
    this.raw.clear();
  }

  /** Makes these strokes one symbol with this label, whatever is drawn later. It replaces pins that share a stroke. */
  pin(strokes: number[], label: string): void {
    const numbers = Uint32Array.from(strokes, (stroke) => count(stroke, "the number of a stroke"));
    this.raw.pin(numbers, string(label, "a label"));
  }

  /** Drops the pin that holds this stroke, and says whether there was one. */
  unpin(stroke: number): boolean {
    return this.raw.unpin(count(stroke, "the number of a stroke"));
  }

  /** A copy that changes apart from this one. It is cheap enough to keep for undo. */
  clone(): Sketch {
    return new Sketch(this.raw.copy());
  }

  /** The points of each stroke, by its number. */
  strokes(): Map<number, Point[]> {
    return new Map(parse<[number, Point[]][]>(this.raw.strokes()));
  }

  symbols(): SketchSymbol[] {
    return parse(this.raw.symbols());
  }

  /** The strokes that are in no symbol, such as stray dots. */
  setAside(): number[] {
    return [...this.raw.set_aside()];
  }

  /** What the grammar finds amiss, in words. */
  notes(): string[] {
    return this.raw.notes();
  }

  formats(): string[] {
    return this.raw.formats();
  }

  /** The reading in one of its `formats`, or else the first. Several formulas take a line each. */
  write(format: string | undefined = this.formats()[0]): string {
    return this.raw.write(string(format, "a format"));
  }
}

// What is on the pad. A drawing never changes, so undo only has to keep the earlier ones.

import type { Point } from "fpatr";

export interface Stroke {
  key: number;
  points: Point[];
}

export interface Drawing {
  strokes: Stroke[];
  pins: { keys: number[]; label: string }[];
}

export const BLANK: Drawing = { strokes: [], pins: [] };

let strokeCount = 0;

export function withStroke(drawing: Drawing, points: Point[]): Drawing {
  return { ...drawing, strokes: [...drawing.strokes, { key: strokeCount++, points }] };
}

export function withoutPins(drawing: Drawing, keys: number[]): Drawing {
  return { ...drawing, pins: drawing.pins.filter((pin) => !pin.keys.some((key) => keys.includes(key))) };
}

export function withPin(drawing: Drawing, keys: number[], label: string): Drawing {
  return { ...drawing, pins: [...withoutPins(drawing, keys).pins, { keys, label }] };
}

export function withoutStrokes(drawing: Drawing, keys: number[]): Drawing {
  return { ...withoutPins(drawing, keys), strokes: drawing.strokes.filter((stroke) => !keys.includes(stroke.key)) };
}

function distanceToSegment([x, y]: Point, [fromX, fromY]: Point, [toX, toY]: Point): number {
  const [width, height] = [toX - fromX, toY - fromY];
  const along = ((x - fromX) * width + (y - fromY) * height) / (width ** 2 + height ** 2 || 1);
  const share = Math.min(1, Math.max(0, along));
  return Math.hypot(x - fromX - share * width, y - fromY - share * height);
}

/** The keys of the strokes that pass within `reach` of a point, nearest first. */
export function strokesNear({ strokes }: Drawing, point: Point, reach: number): number[] {
  const distance = ({ points }: Stroke): number =>
    points.reduce((least, to, at) => Math.min(least, distanceToSegment(point, points[at - 1] ?? to, to)), Infinity);
  const near = strokes.map((stroke) => [distance(stroke), stroke.key] as const).filter(([apart]) => apart <= reach);
  return near.toSorted((one, other) => one[0] - other[0]).map(([, key]) => key);
}

export function bounds(strokes: Point[][]): [left: number, top: number, right: number, bottom: number] {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of strokes.flat()) {
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  return [left, top, right, bottom];
}

export class History {
  now = BLANK;
  readonly past: Drawing[] = [];
  readonly future: Drawing[] = [];

  change(drawing: Drawing): void {
    this.past.push(this.now);
    this.future.length = 0;
    this.now = drawing;
  }

  undo(): void {
    this.#move(this.past, this.future);
  }

  redo(): void {
    this.#move(this.future, this.past);
  }

  #move(from: Drawing[], to: Drawing[]): void {
    const drawing = from.pop();
    if (!drawing) return;
    to.push(this.now);
    this.now = drawing;
  }
}

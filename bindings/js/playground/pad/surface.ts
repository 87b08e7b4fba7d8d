// The sheet that is drawn on, with a mouse, a pen or a finger.

import type { Point } from "fpatr";
import { BLANK, type Drawing, bounds, strokesNear, withStroke, withoutStrokes } from "./drawing.js";

export type Tool = "pen" | "eraser" | "correct";

export interface Listener {
  tool(): Tool;
  changed(drawing: Drawing): void;
  picked(key: number | undefined): void;
}

const REACH_IN_PIXELS = 12;
const MARGIN = 24;
/** The button that the other end of a pen presses. */
const PEN_ERASER = 5;

function pathOf(points: Point[]): SVGPathElement {
  const path = document.createElementNS("http://www.w3.org/2000/svg", "path");
  // A line of no length shows a dot.
  path.setAttribute("d", `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}l0 0`);
  return path;
}

export class Surface {
  readonly #sheet: SVGSVGElement;
  readonly #listener: Listener;
  readonly #paths = new Map<number, SVGPathElement>();
  #drawing = BLANK;
  #gesture: { pointer: number; type: string; erases: boolean; points: Point[]; erased: number[] } | undefined;
  #wetPath: SVGPathElement | undefined;

  constructor(sheet: SVGSVGElement, listener: Listener) {
    this.#sheet = sheet;
    this.#listener = listener;
    sheet.addEventListener("pointerdown", (event) => this.#begin(event));
    sheet.addEventListener("pointermove", (event) => this.#follow(event));
    sheet.addEventListener("pointerup", (event) => event.pointerId === this.#gesture?.pointer && this.#finish());
    sheet.addEventListener("pointercancel", (event) => event.pointerId === this.#gesture?.pointer && this.#drop());
    sheet.addEventListener("contextmenu", (event) => this.#gesture && event.preventDefault());
    new ResizeObserver(() => this.fit()).observe(sheet);
  }

  show(drawing: Drawing): void {
    this.#drawing = drawing;
    const paths = drawing.strokes.map(({ key, points }) => [key, this.#paths.get(key) ?? pathOf(points)] as const);
    this.#paths.clear();
    for (const [key, path] of paths) this.#paths.set(key, path);
    this.#sheet.replaceChildren(...this.#paths.values(), ...(this.#wetPath ? [this.#wetPath] : []));
  }

  /** Gives a class to just these strokes. */
  mark(className: string, keys: number[]): void {
    for (const [key, path] of this.#paths) path.classList.toggle(className, keys.includes(key));
  }

  /** Zooms out as far as is needed to show every stroke, as after a phone is turned. */
  fit(): void {
    const { width, height } = this.#sheet.getBoundingClientRect();
    const [, , right, bottom] = bounds(this.#drawing.strokes.map((stroke) => stroke.points));
    const zoom = Math.max(1, right / width, bottom / height);
    if (width > 0) this.#sheet.setAttribute("viewBox", `0 0 ${width * zoom} ${height * zoom}`);
  }

  /** A drawing of these strokes, in the middle of the sheet. */
  centred(strokes: Point[][]): Drawing {
    const { width, height } = this.#sheet.getBoundingClientRect();
    const [left, top, right, bottom] = bounds(strokes);
    const scale = Math.min(
      (Math.min(width, 640) - 2 * MARGIN) / (right - left),
      (height - 2 * MARGIN) / (bottom - top),
    );
    const placed = ([x, y]: Point): Point => [
      width / 2 + (x - (left + right) / 2) * scale,
      height / 2 + (y - (top + bottom) / 2) * scale,
    ];
    return strokes.reduce((drawing, points) => withStroke(drawing, points.map(placed)), BLANK);
  }

  #pointOf({ clientX, clientY }: PointerEvent): Point {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#sheet.getScreenCTM()?.inverse());
    return [x, y];
  }

  #near(point: Point): number[] {
    return strokesNear(this.#drawing, point, REACH_IN_PIXELS / (this.#sheet.getScreenCTM()?.a ?? 1));
  }

  #begin(event: PointerEvent): void {
    // A hand may come to rest on the sheet before its pen does.
    if (event.pointerType === "pen" && this.#gesture?.type === "touch") this.#drop();
    if (this.#gesture || (event.button !== 0 && event.button !== PEN_ERASER)) return;
    const tool = event.button === PEN_ERASER ? "eraser" : this.#listener.tool();
    if (tool === "correct") return this.#listener.picked(this.#near(this.#pointOf(event))[0]);
    this.#sheet.setPointerCapture(event.pointerId);
    const erases = tool === "eraser";
    this.#gesture = { pointer: event.pointerId, type: event.pointerType, erases, points: [], erased: [] };
    this.#follow(event);
  }

  #follow(event: PointerEvent): void {
    const gesture = this.#gesture;
    if (event.pointerId !== gesture?.pointer) return;
    const samples = event.getCoalescedEvents?.() ?? [];
    for (const sample of samples.length > 0 ? samples : [event]) {
      const point = this.#pointOf(sample);
      if (gesture.erases) gesture.erased.push(...this.#crossed(gesture.points.at(-1) ?? point, point));
      gesture.points.push(point);
    }
    if (gesture.erases) return this.mark("erased", gesture.erased);
    this.#wetPath?.remove();
    this.#wetPath = this.#sheet.appendChild(pathOf(gesture.points));
  }

  /** A quick sweep has its samples far apart. */
  #crossed([fromX, fromY]: Point, [toX, toY]: Point): number[] {
    const steps = Math.ceil(Math.hypot(toX - fromX, toY - fromY) / REACH_IN_PIXELS) || 1;
    const along = (step: number): Point => [toX + ((fromX - toX) * step) / steps, toY + ((fromY - toY) * step) / steps];
    return [...new Set(Array.from({ length: steps }, (_, step) => this.#near(along(step))).flat())];
  }

  #finish(): void {
    const { erases, points, erased } = this.#gesture!;
    this.#drop();
    if (!erases) this.#listener.changed(withStroke(this.#drawing, points));
    else if (erased.length > 0) this.#listener.changed(withoutStrokes(this.#drawing, erased));
  }

  #drop(): void {
    this.#wetPath?.remove();
    this.#gesture = this.#wetPath = undefined;
    this.mark("erased", []);
  }
}

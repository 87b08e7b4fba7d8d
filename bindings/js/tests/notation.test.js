// Sketches and files.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Engine } from "fpatr";

const file = (path) => readFileSync(new URL(`../../../examples/${path}`, import.meta.url));
const [math, flowchart] = ["math", "flowchart"].map((name) => new Engine().loadLibrary(name));
const QUADRATIC = String.raw`x = \frac{- b \pm \sqrt{b^{2} - 4 a c}}{2 a}`;

function sketchOf(engine, path) {
  const sketch = engine.sketch();
  for (const stroke of JSON.parse(file(path).toString()).strokes) sketch.add(stroke);
  return sketch;
}

test("a sketch keeps a pin, and its clone changes apart from it", () => {
  const sketch = sketchOf(math, "scenes/strokes.json");
  assert.equal(sketch.write(), QUADRATIC);
  const [copy, x] = [sketch.clone(), sketch.symbols().find((symbol) => symbol.label === "x")];
  copy.pin(x.strokes, "y");
  assert.equal(copy.write("latex"), QUADRATIC.replace("x", "y"));
  assert.equal(copy.symbols().find((symbol) => symbol.pinned).label, "y");
  assert.equal(sketch.write("latex"), QUADRATIC);
  assert.deepEqual([copy.unpin(x.strokes[0]), copy.write()], [true, QUADRATIC]);
  assert.deepEqual([copy.erase(0), copy.erase(0), copy.strokes().size], [true, false, sketch.strokes().size - 1]);
  copy.clear();
  assert.deepEqual(copy.symbols(), []);
});

test("a sketch refuses what is no stroke", () => {
  const sketch = math.sketch();
  for (const points of [[], [[NaN, 0]]]) assert.throws(() => sketch.add(points), { kind: "input" });
  assert.throws(() => sketch.add([1, 2]), TypeError);
  assert.throws(() => sketch.erase(-1), RangeError);
  assert.throws(() => sketch.pin([5], "x"), { name: "FpatrError" });
  const number = sketch.add([{ x: 1, y: 2 }]);
  assert.deepEqual(sketch.strokes(), new Map([[number, [[1, 2]]]]));
});

test("a flowchart is read from its strokes", () => {
  assert.match(sketchOf(flowchart, "scenes/flowchart-strokes.json").write("mermaid"), /^flowchart .*-->/s);
});

test("a scene that cannot be read leaves the others", () => {
  const readings = math.read('{"objects": [{"label": "x"}]}\n{"objects": [{"label": "y", "box": [0, 0, 9, 9]}]}');
  assert.match(readings[0].error, /^input, line 1/);
  assert.deepEqual(readings[1].written, { latex: "y" });
  assert.ok(math.read(file("scenes/paper.pdf").subarray(0, 3000), { name: "cut.pdf" })[0].error);
  assert.throws(() => flowchart.read("", { formats: ["latex"] }), { kind: "input", message: /choose from mermaid/ });
});

test("each format of a diagram is written", () => {
  const bpmn = new Engine().loadLibrary("bpmn");
  const [{ written }] = bpmn.read(file("diagrams/order.excalidraw"), { formats: bpmn.formats() });
  const starts = { mermaid: /^flowchart/, dot: /^digraph/, json: /^\{/, svg: /<svg/, bpmn: /definitions/ };
  for (const [format, start] of Object.entries(starts)) assert.match(written[format], start);
});

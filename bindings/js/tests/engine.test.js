// The package's interface, where the manual's examples do not reach.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Engine, FpatrError, atom, float, format, oneOf, record, tuple } from "fpatr";

const engine = new Engine().load("loops.fpatr", "loop :- loop. grow(N) -> 1 + grow(N + 1).");
const first = (...args) => engine.query(...args).nextAnswer();
const back = (value) => first("Y = X", { X: value }).bindings.Y;
const term = (value) => first("X = X", { X: value }).text.slice("X = ".length);
const fails = (run, kind, message = /./) => assert.throws(run, { name: "FpatrError", kind, message });
const file = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url));

test("plain values come back as they went in", () => {
  const data = { a: [1, -2.5, null, true], "b c": { "": 'é😀\0"' }, empty: {}, none: [], $sort: "admin", tiny: 1e-300 };
  assert.deepEqual(back(data), data);
  assert.equal(term({ $sort: "admin" }), `['$sort': "admin"]`);
  const odd = back(JSON.parse('{"__proto__": {"polluted": 1}}'));
  assert.deepEqual([Object.keys(odd), odd.polluted], [["__proto__"], undefined]);
});

test("integers are exact at any size", () => {
  const large = [2n ** 53n, 2n ** 60n, 2n ** 63n, 2n ** 64n, 3n ** 500n].flatMap((n) => [n, -n]);
  assert.deepEqual(back(large), large);
  assert.deepEqual(back([7n, 2 ** 53 - 1, 1 - 2 ** 53]), [7, 2 ** 53 - 1, 1 - 2 ** 53]);
  assert.equal(term([2, float(2), 2.5]), "[2, 2.0, 2.5]");
});

test("other objects become the terms nearest to them", () => {
  assert.equal(term([new Map([[1, "a"]]), new Set([1]), Uint8Array.of(2), undefined]), `[['1': "a"], [1], [2], null]`);
  assert.equal(term({ at: new Date(0), gone: undefined }), '[at: "1970-01-01T00:00:00.000Z"]');
  assert.equal(term([atom("a"), tuple("p", 1, "b"), oneOf([3, 1])]), '[a, p[1, "b"], {1 3}]');
  const shapes = new Engine().load("shapes.fpatr", ":: square[side: S, area: S * S].");
  const [answer] = shapes.query("A = S.area", { S: record("square", { side: 3 }) });
  assert.deepEqual(answer.bindings, { A: 9, S: { $sort: "square", area: 9, side: 3 } });
});

test("a value with no form as a term is refused by its path", () => {
  const cyclic = {};
  cyclic.self = cyclic;
  fails(() => back(cyclic), "conversion", /cyclic/);
  fails(() => back({ a: [NaN] }), "conversion", /`X.a\[0\]`.*not a finite number/);
  for (const odd of [() => 1, Symbol("s"), /x/, Promise.resolve()]) fails(() => back({ odd }), "conversion", /X.odd/);
  const hostile = Object.defineProperty({}, "a", { enumerable: true, get: () => assert.fail("no reading") });
  fails(() => back([hostile]), "conversion", /no reading/);
  fails(() => first("X = 1", { Y: 1 }), "conversion", /no variable `Y`/);
});

test("arguments of the wrong type are refused, and the engine goes on", () => {
  const mistakes = [
    () => engine.query(),
    () => engine.load("only a name"),
    () => engine.load("a.fpatr", Buffer.from("p.")),
    () => engine.registerFn("f", 3),
    () => engine.restore("text"),
    () => engine.ask("true"),
    () => engine.query("true", {}, { timeout: 1 }),
    () => engine.query("true", {}, { search: "wide" }),
    () => engine.setLimits({ step: 1 }),
    () => engine.read(7),
  ];
  for (const mistake of mistakes) assert.throws(mistake, TypeError);
  assert.throws(() => engine.setLimits({ time: -1 }), RangeError);
  const state = engine.state();
  state.free();
  assert.throws(() => state.add("true"), /has been freed/);
  assert.equal(first("X = 1").text, "X = 1");
});

test("a load gives all its errors, each with its place", () => {
  assert.throws(
    () => new Engine().load("a.fpatr", 'p :- "😀" = q(1).\nr :- lenght([]) > 0.'),
    (error) => {
      assert.ok(error instanceof FpatrError);
      assert.deepEqual(error.place, { file: "a.fpatr", line: 1, column: 12, text: "q" });
      assert.equal(error.others[0].hint, "did you mean `length`?");
      assert.match(error.stack, /engine\.test\.js/);
      assert.match(error.report, /r :- lenght/);
      return true;
    },
  );
  assert.equal(engine.check({ "b.fpatr": "p(X)." })[0].kind, "warning");
  assert.equal(format("p( X ):-X>1."), "p(X) :- X > 1.\n");
});

test("source that nests as deep as is allowed has room on the stack", () => {
  const shapes = [
    (n) => `${"[".repeat(n)}1${"]".repeat(n)}`,
    (n) => `${"[a: ".repeat(n)}1${"]".repeat(n)}`,
    (n) => `${"abs(".repeat(n)}1${")".repeat(n)}`,
    (n) => `${"if Y > 0 then 1 else ".repeat(n)}1`,
    (n) => `${"Y + ".repeat(n)}1`,
  ];
  for (const nested of shapes) {
    const answer = first(`Y = 1, X = ${nested(390)}`, {}, { states: true });
    assert.match(answer.state.picture(), /^<svg/);
    assert.ok(format(`p(Y, ${nested(390)}).`).length > 390);
    fails(() => first(`X = ${nested(20_000)}`), "load", /nest/);
  }
});

test("each limit ends a query with its own error", () => {
  fails(() => first("loop", {}, { limits: { steps: 10_000 } }), "stepLimit");
  fails(() => first("loop", {}, { limits: { time: 20 } }), "timeLimit");
  fails(() => first("X = grow(0)", {}, { limits: { memory: 1 << 22 } }), "memoryLimit");
  const bounded = new Engine().setLimits({ steps: 100 });
  const count = "between(1, 1000, X), X == 1000";
  fails(() => bounded.query(count, {}, { limits: { time: 9000 } }).nextAnswer(), "stepLimit");
  assert.ok(bounded.query(count, {}, { limits: { steps: Infinity, time: Infinity } }).nextAnswer());
  const best = engine.query("minimize(X mod 7, between(1, 10 ** 15, X))", {}, { limits: { time: 200 } });
  assert.throws(
    () => best.nextAnswer(),
    (error) => error.bestAnswer.bindings.X === 7,
  );
});

test("a query pauses, goes on, and is cancelled", async () => {
  const query = engine.query("between(1, 50000, X), X == 50000");
  assert.deepEqual([query.runFor(1000), query.finished, query.steps >= 1000], [undefined, false, true]);
  assert.equal(query.nextAnswer().bindings.X, 50000);

  const endless = engine.query("loop");
  setTimeout(() => endless.cancel(), 20);
  await assert.rejects(endless.nextAnswerAsync(), { kind: "cancelled" });
  assert.equal(endless.nextAnswer(), undefined);

  const flood = engine.query("between(1, 10 ** 15, X)", {}, { signal: AbortSignal.timeout(20) });
  const drain = async () => {
    for await (const answer of flood) assert.ok(answer.settled);
  };
  await assert.rejects(drain, (error) => error.kind === "cancelled" && error.cause.name === "TimeoutError");
});

test("other orders of search", () => {
  const stuck = new Engine().load("stuck.fpatr", "p(X) :- p(X). p(found).");
  assert.equal(stuck.query("p(X)", {}, { search: "fair" }).nextAnswer().text, "X = found");
  const cheapest = engine.query("member(C, [3, 1, 2])", {}, { search: { bestFirst: "C" } });
  assert.equal([...cheapest].join("; "), "C = 1; C = 2; C = 3");
});

test("host functions narrow, fail, throw and call back", () => {
  const [host, thrown, lines] = [new Engine(), new Error("out of stock"), []];
  const toss = () => {
    throw thrown;
  };
  host.registerFn("even", (n) => n % 2 === 0).registerFn("price", (name) => ({ nail: 3 })[name]);
  host.registerFn("toss", toss).registerRelation("tosses", toss);
  host.registerFn("later", async () => 1).setSink((line) => lines.push(line));
  host.registerFn("inner", (n) => host.query("Y = X * 2", { X: n }).nextAnswer().bindings.Y);
  const all = (goal) => [...host.query(goal)].join("; ");
  assert.equal(all("even(X), X = {1..5}"), "X = {2 4}");
  assert.equal(all('member(N, ["bolt", "nail"]), P = price(N)'), 'N = "nail", P = 3');
  assert.equal(all('X = inner(4), print("got"), print([X])'), "X = 8");
  assert.deepEqual(lines, ["got", "[8]"]);
  assert.throws(() => all("X = toss()"), { kind: "host", cause: thrown });
  assert.throws(() => all("tosses(X)"), { kind: "host", cause: thrown });
  fails(() => all("X = later()"), "host", /promise/);
  host.setSink(toss);
  assert.throws(() => all("print(1)"), { kind: "host", cause: thrown });

  host.registerFn("quit", () => running.cancel() ?? true);
  const running = host.query("quit(), between(1, 10 ** 15, X), X < 0");
  fails(() => running.nextAnswer(), "cancelled");
});

test("files come only from a resolver", () => {
  fails(() => new Engine().load("main.fpatr", 'use "a.fpatr".'), "load", /may not read files/);
  const reading = new Engine().setResolver((path) => ({ "lib/a.fpatr": "p(1)." })[path]);
  assert.equal(reading.load("lib/main.fpatr", 'use "a.fpatr".').query("p(X)").nextAnswer().text, "X = 1");
  fails(() => reading.load("other.fpatr", 'use "b.fpatr".'), "load", /cannot read `b.fpatr`/);
});

test("facts change under a prepared goal", () => {
  const roads = new Engine().load("roads.fpatr", "dynamic road/2. dynamic town/1.");
  const goal = roads.prepare("road(_, To), town(To)");
  assert.deepEqual([roads.addFact("road", ["Ulm", "Bonn"]), roads.addFacts("town", [["Bonn"], ["Bonn"]])], [true, 1]);
  assert.equal([...goal.query()].join(), 'To = "Bonn"');
  assert.equal(roads.removeFact("town", ["Bonn"]), true);
  assert.deepEqual([...goal.query()], []);
});

test("a state that the native engine saved opens here", () => {
  const shop = new Engine().load("shop.fpatr", file("tests/saved/shop.fpatr").toString());
  const state = shop.restore(file("tests/saved/shop-1.state"));
  assert.ok(state.waiting.length > 0);
  assert.equal(String(shop.restore(state.save())), String(state));
  fails(() => engine.restore(state.save()), "input", /different program/);
  fails(() => shop.restore(state.save().slice(0, -3)), "input");
});

test("a loop of queries gives its memory back as it goes", () => {
  const [goal, data] = [engine.prepare("member(X, [1, 2]), _Data = [_ | _]"), { _Data: ["x".repeat(100_000)] }];
  const before = process.memoryUsage().external;
  for (let round = 0; round < 1500; round++) for (const answer of goal.query(data)) if (answer.settled) break;
  assert.ok(process.memoryUsage().external - before < 20 << 20);
});

// Values on their way to and from the engine.

type Form = "list" | "record" | "atom" | "oneOf" | "float" | "value";

/** What the module makes a term of. The parts of a record are keys and values in turn. */
type Parts = [form: Form, name: string | undefined, parts: unknown[]];

/** A term that JavaScript has no form for. No data can pass for one, whatever its keys. */
export class Term {
  readonly #parts: Parts;

  /** @internal */
  constructor(...parts: Parts) {
    this.#parts = parts;
  }

  /** @internal */
  get parts(): Parts {
    return this.#parts;
  }
}

/** An atom, or the sort if the program declares it. A string never becomes one. */
export function atom(name: string): Term {
  return new Term("atom", string(name, "the name of an atom"), []);
}

/** A tuple, such as `pair[1, 2]`. */
export function tuple(name: string, ...items: unknown[]): Term {
  return new Term("list", string(name, "the name of a tuple"), items);
}

/** A feature term of a sort, such as `np[num: sg]`, under that sort's constraints. */
export function record(sort: string, features: Record<string, unknown> = {}): Term {
  return new Term("record", string(sort, "a sort"), keysAndValues(Object.entries(features)));
}

/** A disjunction of numbers, strings and atoms. With no members it is a failure. */
export function oneOf(members: Iterable<unknown>): Term {
  return new Term("oneOf", undefined, [...members]);
}

/** A float, even if the number is whole. */
export function float(number: number): Term {
  return new Term("float", undefined, [number]);
}

function keysAndValues(entries: Iterable<[unknown, unknown]>): unknown[] {
  const parts = [];
  for (const [key, value] of entries) if (value !== undefined) parts.push(key, value);
  return parts;
}

/** @internal For what is no primitive of JSON, and no `bigint`. */
export function takeApart(value: unknown): Parts {
  if (typeof value !== "object" || value === null) throw new TypeError(`a ${typeof value} has no form as a term`);
  if (Array.isArray(value)) return ["list", undefined, Array.from(value)];
  if (value instanceof Term) return value.parts;
  if (value instanceof Map) return ["record", undefined, keysAndValues(value)];
  if (value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value)) {
    return ["list", undefined, Array.from(value as Iterable<unknown>)];
  }
  if ("toJSON" in value && typeof value.toJSON === "function") {
    const data: unknown = value.toJSON();
    if (typeof data !== "object" || data === null) return ["value", undefined, [data]];
    return Array.isArray(data) ? takeApart(data) : ["record", undefined, keysAndValues(Object.entries(data))];
  }
  // Such an object keeps what it holds out of sight, and would pass for an empty record.
  const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (tag === "Promise") throw new TypeError("it is a promise, and the engine cannot wait for one");
  if (tag !== "Object" && tag !== "Module") throw new TypeError(`an object of type ${tag} has no form as a term`);
  return ["record", undefined, keysAndValues(Object.entries(value))];
}

function reviveInteger(_key: string, value: unknown): unknown {
  const source = typeof value === "object" && value !== null && "$term" in value ? value.$term : undefined;
  const isInteger = typeof source === "string" && /^-?\d{16,}$/.test(source) && Object.keys(value!).length === 1;
  return isInteger ? BigInt(source) : value;
}

/** @internal Reads the module's JSON, which has an integer past 2⁵³ as source text. */
export function parse<Shape>(json: string): Shape {
  return JSON.parse(json, json.includes('"$term"') ? reviveInteger : undefined) as Shape;
}

/** @internal The module would take anything else for a string, and read memory that is not one. */
export function string(value: unknown, what: string): string {
  if (typeof value === "string") return value;
  throw new TypeError(`${what} must be a string, not ${value === null ? "null" : typeof value}`);
}

/** @internal The module would cut anything else down to 32 bits. */
export function count(value: unknown, what: string, most = 2 ** 32 - 1): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new RangeError(`${what} must be an integer from 0 to ${most}, not ${String(value)}`);
}

/** @internal */
export function callable<Run>(value: Run, what: string): Run {
  if (typeof value === "function") return value;
  throw new TypeError(`${what} must be a function, not ${typeof value}`);
}

/** @internal An option that is misspelt must not be passed over, least of all a limit. */
export function checkKeys(options: object, known: string[], what: string): void {
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new TypeError(`no ${what} is named \`${unknown}\`; choose from ${known.join(", ")}`);
}

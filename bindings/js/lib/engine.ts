// The engine: a program, and the host's functions that it may call.

import { Handle } from "./handle.js";
import { type Given, Goal, Query, type QueryOptions, State, limitsInOrder } from "./query.js";
import { Sketch } from "./sketch.js";
import type { Limits, Problem, Question, Reading, Validation } from "./types.js";
import { callable, checkKeys, count, parse, string } from "./values.js";
import * as wasm from "./wasm/fpatr.js";

/** Its arguments are `Value`s. They are `any` here so that a function may declare which it expects. */
export type HostFunction<Result = unknown> = (...args: any[]) => Result;

function namesAndTexts(files: Record<string, string>): [string[], string[]] {
  if (typeof files !== "object") throw new TypeError("files are given as an object, with the text of each by its name");
  return [Object.keys(files), Object.entries(files).map(([name, text]) => string(text, `the text of \`${name}\``))];
}

function checkedArity(arity: number): number {
  return count(arity, "the number of arguments", 64);
}

/** A program. It reads no file and prints nothing unless it is given a resolver or a sink. */
export class Engine extends Handle<wasm.Engine> {
  constructor() {
    super(new wasm.Engine());
  }

  /** Adds a file to the program. `name` is for messages. After an error the engine is as it was. */
  load(name: string, text: string): this {
    return this.loadAll({ [string(name, "the name of a file")]: text });
  }

  /** Adds several files at once, so that each may call what another defines. */
  loadAll(files: Record<string, string>): this {
    this.raw.load_all(...namesAndTexts(files));
    return this;
  }

  /** Adds a built-in library, as `use name.` does. */
  loadLibrary(name: string): this {
    this.raw.load_library(string(name, "the name of a library"));
    return this;
  }

  /** The errors that loading the files and asking their queries would give, and then warnings. Nothing runs. */
  check(files: Record<string, string>): Problem[] {
    return parse(this.raw.check(...namesAndTexts(files)));
  }

  /** Sets limits for the queries, states and schemas that are made from now on. The others stay as they are. */
  setLimits(limits: Limits): this {
    this.raw.set_limits(...limitsInOrder(limits));
    return this;
  }

  /**
   * Makes `run` a function of the program, which must come before the files that call it. A call waits until its
   * arguments are known, and may be made many times or not at all. Returning `undefined` fails.
   */
  registerFn(name: string, run: HostFunction, arity: number = run?.length): this {
    this.raw.register_fn(string(name, "the name of a function"), callable(run, `\`${name}\``), checkedArity(arity));
    return this;
  }

  /** Makes a goal with one argument more than `run`, which is each item in turn. They are taken as they are needed. */
  registerRelation(name: string, run: HostFunction<Iterable<unknown>>, arity: number = run?.length): this {
    callable(run, `\`${name}\``);
    // As a generator, all that it throws comes out of `next`.
    const items = function* (...args: unknown[]): Generator {
      yield* run(...args);
    };
    this.raw.register_relation(string(name, "the name of a relation"), items, checkedArity(arity));
    return this;
  }

  /** Gives `print` somewhere to write. */
  setSink(write: (line: string) => void): this {
    this.raw.set_sink(callable(write, "a sink"));
    return this;
  }

  /** Lets `use "path".` load the text that `read` gives for that path. */
  setResolver(read: (path: string) => string | undefined): this {
    this.raw.set_resolver(callable(read, "a resolver"));
    return this;
  }

  /** Starts a query. Values go in through `given`, so that no source text is ever built from data. */
  query(goal: string, given: Given = {}, options: QueryOptions = {}): Query {
    const prepared = this.prepare(goal);
    try {
      return prepared.query(given, options);
    } finally {
      prepared.free();
    }
  }

  /** Compiles a goal once, for a query that is asked many times. */
  prepare(goal: string): Goal {
    return new Goal(this.raw.prepare(string(goal, "a goal")));
  }

  /** The `?-` queries of the files that were loaded. */
  questions(): Question[] {
    const questions = parse<Omit<Question, "index">[]>(this.raw.questions());
    return questions.map((question, index) => Object.assign(question, { index }));
  }

  /** Starts one of this engine's questions. */
  ask(question: Question, options: QueryOptions = {}): Query {
    if (!Number.isInteger(question.index))
      throw new TypeError("`ask` takes one of `questions()`; `query` takes a goal");
    return new Query(() => this.raw.ask(question.index), {}, options);
  }

  /** The state with no variables and no constraints. */
  state(): State {
    return new State(this.raw.state());
  }

  /** The state that `State.save` wrote. The engine must have loaded the same texts in the same order. */
  restore(bytes: Uint8Array): State {
    if (!(bytes instanceof Uint8Array)) throw new TypeError("a saved state must be a Uint8Array");
    return new State(this.raw.restore(bytes));
  }

  /** Adds a fact to a `dynamic` clause, and says whether it is new. */
  addFact(name: string, args: unknown[]): boolean {
    return this.addFacts(name, [args]) > 0;
  }

  /** Adds many facts, and counts those that are new. An error adds none. */
  addFacts(name: string, facts: Iterable<unknown[]>): number {
    return this.raw.add_facts(string(name, "the name of a clause"), [...facts]);
  }

  /** Removes the fact that has just these arguments, and says whether there was one. */
  removeFact(name: string, args: unknown[]): boolean {
    return this.removeFacts(name, [args]) > 0;
  }

  /** Removes many facts, and counts those that were there. */
  removeFacts(name: string, facts: Iterable<unknown[]>): number {
    return this.raw.remove_facts(string(name, "the name of a clause"), [...facts]);
  }

  /** Compiles the program once more, for checking data against a sort. */
  schema(sort: string): Schema {
    return new Schema(this.raw.schema(string(sort, "a sort")));
  }

  /** The formats in which the program, as a grammar of formulas or of diagrams, writes what it reads. */
  formats(): string[] {
    return this.raw.formats();
  }

  /**
   * Reads each formula or diagram of a file, whose kind it tells by the content. One that cannot be read has an
   * `error`, and those after it still are. `name` is for messages, and `formats` is the first of `formats()` by default.
   */
  read(file: Uint8Array | ArrayBuffer | string, options: { name?: string; formats?: string[] } = {}): Reading[] {
    checkKeys(options, ["name", "formats"], "option");
    const bytes =
      typeof file === "string"
        ? new TextEncoder().encode(file)
        : file instanceof ArrayBuffer
          ? new Uint8Array(file)
          : file;
    if (!(bytes instanceof Uint8Array)) throw new TypeError("a file is given as its bytes or its text");
    const formats = (options.formats ?? []).map((one) => string(one, "a format"));
    return parse(this.raw.read(bytes, string(options.name ?? "input", "the name of a file"), formats));
  }

  /** An empty sketch, which the program reads as a grammar of formulas or of diagrams. */
  sketch(): Sketch {
    return new Sketch(this.raw.sketch());
  }
}

/** A sort of a program, ready to check data against. */
export class Schema extends Handle<wasm.Schema> {
  /** Lists all that is wrong with a document. It throws only at a limit, or if `data` has no form as a term. */
  validate(data: unknown): Validation {
    return parse(this.raw.validate(data));
  }
}

/** A program in the standard layout, with its comments. `name` is for the message if it has syntax errors. */
export function format(text: string, name = "program"): string {
  return wasm.format(string(name, "the name of a file"), string(text, "a program"));
}

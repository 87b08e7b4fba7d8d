// Queries, their answers, and the states that answers leave.

import { FpatrError } from "./errors.js";
import { Handle } from "./handle.js";
import { pause } from "./pause.js";
import type { AnswerData, Bindings, Limits, Reason, Value, Waiting } from "./types.js";
import { checkKeys, parse, string } from "./values.js";
import type * as wasm from "./wasm/fpatr.js";

export interface QueryOptions {
  /** In place of those of the engine. */
  limits?: Limits;
  /** The order of search. Best first gives answers in ascending order of the variable that it names. */
  search?: "depthFirst" | "fair" | { bestFirst: string };
  /** Keeps reasons and proofs. The query is then many times slower, and depth first. */
  why?: boolean;
  /** Gives each answer its `state`, as a query on a state always does. */
  states?: boolean;
  /** Cancels the query. */
  signal?: AbortSignal;
}

/** Values for a goal's variables. One that is `undefined` is left open. */
export type Given = Record<string, unknown>;

const STEPS_AT_ONCE = 5000;
const MILLISECONDS_BETWEEN_PAUSES = 8;

/** @internal */
export function limitsInOrder(limits: Limits): [steps?: number, time?: number, memory?: number] {
  checkKeys(limits, ["steps", "time", "memory"], "limit");
  for (const [name, limit] of Object.entries(limits)) {
    if (limit !== undefined && !(typeof limit === "number" && limit >= 0)) {
      throw new RangeError(`the limit \`${name}\` must be a number that is not negative`);
    }
  }
  return [limits.steps, limits.time, limits.memory];
}

/** One answer to a query. With goals that wait, it is not yet a yes. */
export class Answer implements AnswerData {
  readonly bindings: Bindings;
  readonly waiting: Waiting[];
  readonly text: string;
  /** Whether no goal waits, so that the answer holds whatever its variables become. */
  readonly settled: boolean;
  /** With the option `states`, and from a query on a state: what the answer leaves, to be added to or drawn. */
  declare state?: State;
  /** With the option `why`: what each waiting goal needs. */
  declare reasons?: Reason[];
  /** With the option `why`: the proof of each tabled goal, as text. */
  declare proofs?: string[];

  /** @internal */
  constructor({ bindings, waiting, text }: AnswerData) {
    this.bindings = bindings;
    this.waiting = waiting;
    this.text = text;
    this.settled = waiting.length === 0;
  }

  toString(): string {
    return this.text;
  }
}

/**
 * A running query, which finds each answer when it is asked for. `for … of` takes the thread until it has one, and
 * `for await … of` lets other work run every few milliseconds. Leaving either loop ends the query.
 */
export class Query implements Iterable<Answer>, AsyncIterable<Answer> {
  #raw: wasm.Query | undefined;
  readonly #options: QueryOptions;
  #steps = 0;
  #reasons: Reason[] = [];
  #isCancelled = false;
  #isRunning = false;
  #pauseAt: number | undefined;

  /** @internal */
  constructor(start: () => wasm.Query, given: Given, options: QueryOptions) {
    checkKeys(options, ["limits", "search", "why", "states", "signal"], "option");
    const { search = "depthFirst", why } = options;
    const limits = options.limits && limitsInOrder(options.limits);
    let raw = start();
    if (limits) raw = raw.with_limits(...limits);
    if (why) raw = raw.with_reasons();
    if (search === "fair") raw = raw.fair();
    else if (typeof search === "object") raw = raw.best_first(string(search.bestFirst, "`bestFirst`"));
    else if (search !== "depthFirst") throw new TypeError('`search` is "depthFirst", "fair" or { bestFirst: name }');
    for (const [name, value] of Object.entries(given)) if (value !== undefined) raw = raw.bind(name, value);
    this.#raw = raw;
    this.#options = options;
  }

  /** Whether it is known that no answer is left, without running any further. */
  get finished(): boolean {
    return this.#raw === undefined;
  }

  /** The steps that it has taken. */
  get steps(): number {
    return this.#steps;
  }

  /** With the option `why`, once it has finished: why its branches failed, with those that decided first. */
  get reasons(): Reason[] {
    return this.#reasons;
  }

  /** The next answer, if there is one within about so many steps. If there is none, `finished` tells why. */
  runFor(steps: number): Answer | undefined {
    if (!(steps > 0)) throw new RangeError("the steps must be a positive number");
    if (this.#isRunning) throw new TypeError("a host function cannot run the query that called it");
    this.#throwIfCancelled();
    const raw = this.#raw;
    if (!raw) return undefined;
    let isOver = true;
    this.#isRunning = true;
    try {
      const found = raw.run_for(Math.ceil(steps));
      const answer = found === undefined ? undefined : this.#answer(raw, found);
      isOver = raw.is_finished();
      if (isOver && this.#options.why) this.#reasons = parse(raw.reasons());
      return answer;
    } finally {
      this.#isRunning = false;
      if (isOver) this.#end();
      else this.#steps = raw.steps();
    }
  }

  /** The next answer, or `undefined` if there are no more. */
  nextAnswer(): Answer | undefined {
    for (;;) {
      const answer = this.runFor(STEPS_AT_ONCE);
      if (answer || this.finished) return answer;
    }
  }

  /** As `nextAnswer`, with a pause for other work every few milliseconds. */
  async nextAnswerAsync(): Promise<Answer | undefined> {
    for (;;) {
      this.#pauseAt ??= performance.now() + MILLISECONDS_BETWEEN_PAUSES;
      if (performance.now() >= this.#pauseAt) {
        this.#pauseAt = undefined;
        await pause();
      }
      const answer = this.runFor(STEPS_AT_ONCE);
      if (answer || this.finished) return answer;
    }
  }

  /** Ends the query. Whoever waits for an answer, or asks for the next, gets an error of kind `cancelled`. */
  cancel(): void {
    this.#isCancelled ||= !this.finished;
    this.free();
  }

  /** Ends the query as if it had no more answers, and gives back its memory. */
  free(): void {
    if (!this.#isRunning) this.#end();
  }

  [Symbol.dispose](): void {
    this.free();
  }

  *[Symbol.iterator](): Generator<Answer, void> {
    try {
      for (let answer; (answer = this.nextAnswer());) yield answer;
    } finally {
      this.free();
    }
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Answer, void> {
    try {
      for (let answer; (answer = await this.nextAnswerAsync());) yield answer;
    } finally {
      this.free();
    }
  }

  #answer(raw: wasm.Query, json: string): Answer {
    const answer = new Answer(parse(json));
    if (this.#options.states) answer.state = new State(raw.state()!);
    if (this.#options.why) [answer.reasons, answer.proofs] = [parse(raw.reasons_for_waiting()), raw.proofs()];
    return answer;
  }

  #throwIfCancelled(): void {
    const { signal } = this.#options;
    if (!this.#isCancelled && !(signal?.aborted && !this.finished)) return;
    this.#isCancelled = false;
    this.#end();
    const message = "the query was cancelled";
    throw new FpatrError({ kind: "cancelled", message, report: message, others: [] }, signal?.reason);
  }

  #end(): void {
    const raw = this.#raw;
    this.#raw = undefined;
    this.#steps = raw?.steps() ?? this.#steps;
    raw?.free();
  }
}

/** A goal that is compiled once, for many queries. */
export class Goal extends Handle<wasm.Goal> {
  query(given: Given = {}, options: QueryOptions = {}): Query {
    return new Query(() => this.raw.query(), given, options);
  }
}

/** Named variables, what is known of them, and the goals that wait on them. It never changes. */
export class State extends Handle<wasm.State> {
  /** Starts a query whose variables are this state's, where they have the same names. */
  query(goal: string, given: Given = {}, options: QueryOptions = {}): Query {
    return new Query(() => this.raw.query(string(goal, "a goal")), given, { ...options, states: true });
  }

  /** The state after the first answer to `goal`, or `undefined` if it has none. */
  add(goal: string, given: Given = {}, options: QueryOptions = {}): State | undefined {
    const [answer] = this.query(goal, given, options);
    return answer?.state;
  }

  /** The state after unifying a variable with a value, or `undefined` if that fails. */
  bind(name: string, value: unknown): State | undefined {
    if (value === undefined) throw new TypeError(`there is no value to bind \`${name}\` to`);
    const raw = this.raw.bind(string(name, "the name of a variable"), value);
    return raw && new State(raw);
  }

  /** What is known of one variable, if anything is. */
  get(name: string): Value | undefined {
    return parse<Bindings>(this.raw.value(string(name, "the name of a variable"))).value;
  }

  get bindings(): Bindings {
    return parse(this.raw.bindings());
  }

  get waiting(): Waiting[] {
    return parse(this.raw.waiting());
  }

  /**
   * The positions of the fewest goals among `choices` that have no answer together, or `undefined` if all of them have
   * one. `check` runs after them, for conflicts that only a search shows.
   */
  smallestConflict(choices: string[], check = "true"): number[] | undefined {
    const goals = choices.map((choice) => string(choice, "a choice"));
    const conflict = this.raw.smallest_conflict(goals, string(check, "a goal"));
    return conflict && [...conflict];
  }

  /** As bytes, which `Engine.restore` reads in any process and any language that has the same program. */
  save(): Uint8Array {
    return this.raw.save();
  }

  /** Its terms as attribute-value matrices, or as a graph for Graphviz. */
  picture(kind: "svg" | "latex" | "dot" = "svg"): string {
    return this.raw.picture(string(kind, "the kind of picture"));
  }

  override toString(): string {
    return this.raw.text();
  }
}

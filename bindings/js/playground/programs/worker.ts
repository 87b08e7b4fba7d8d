// The worker that checks and runs programs.

import { type Answer, Engine, FpatrError, format } from "fpatr";
import type { AnswerData, Problem, Query, QueryOptions, Question, Reason, Value } from "fpatr";
import { serve } from "../remote.js";
import { FILE } from "./file.js";

const MEMORY = 256 << 20;
const MOST_PRINTED_LINES = 500;
const MOST_SHOWN_CHARACTERS = 20_000;
const MOST_DRAWN_CHARACTERS = 3000;

/** All that is needed to find an answer, so that a new worker can take over from one that was ended. */
export interface Asking {
  id: number;
  program: string;
  goal: string | Question;
  /** How many answers come before the one that is wanted. */
  skip: number;
}

export interface Outcome {
  answer?: Omit<AnswerData, "bindings"> & { picture?: string };
  problem?: Problem;
  finished: boolean;
  printed: string[];
}

export interface Explanation {
  reasons: Reason[];
  proofs: string[];
  problem?: Problem;
}

let loaded: { program: string; engine: Engine } | undefined;
const open = new Map<number, Query>();
let stopper = new AbortController();
/** Where `print` writes, which is the outcome of the query whose turn it is. */
let printed: string[] = [];

function print(line: string): void {
  if (printed.length < MOST_PRINTED_LINES) printed.push(shortened(line));
  else printed[MOST_PRINTED_LINES] = "… and more";
}

function shortened(text: string): string {
  return text.length > MOST_SHOWN_CHARACTERS ? `${text.slice(0, MOST_SHOWN_CHARACTERS)} … (cut short)` : text;
}

function newEngine(): Engine {
  return new Engine()
    .setLimits({ memory: MEMORY })
    .setSink(print)
    .setResolver(() => {
      throw new Error("the playground has only this one file");
    });
}

function engineOf(program: string): Engine {
  if (loaded?.program !== program) {
    const engine = newEngine().load(FILE, program);
    loaded?.engine.free();
    loaded = { program, engine };
  }
  return loaded.engine;
}

function start({ program, goal }: Asking, options: QueryOptions): Query {
  const engine = engineOf(program);
  return typeof goal === "string" ? engine.query(goal, {}, options) : engine.ask(goal, options);
}

function problemOf(error: unknown): Problem {
  if (!(error instanceof FpatrError)) throw error;
  const { kind, message, report, place, others } = error;
  // The engine's hint for a limit names a flag.
  const hint = kind === "memoryLimit" ? "a recursion that never ends stops here" : error.hint;
  return { kind, message, report, hint, place, others };
}

/** Queries take turns in slices, and a message that says to stop is heard between them. */
async function advance(query: Query, skip: number, lines: string[]): Promise<Answer | undefined> {
  const { signal } = stopper;
  for (let left = skip; ; await new Promise((resolve) => setTimeout(resolve))) {
    for (const until = performance.now() + 30; performance.now() < until;) {
      if (signal.aborted) query.cancel();
      printed = left > 0 ? [] : lines;
      const answer = query.runFor(2000);
      if (answer ? left-- === 0 : query.finished) return answer;
      answer?.state?.free();
    }
  }
}

function hasFeatures(value: Value): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (Array.isArray(value)) return value.some(hasFeatures);
  // A cyclic term comes as source text.
  if (typeof value.$term === "string") return /\[\w+: /.test(value.$term);
  return Object.entries(value).some(([key, part]) => !key.startsWith("$") || hasFeatures(part));
}

function shown({ text, waiting, bindings, state }: Answer): Outcome["answer"] {
  const isDrawn = text.length <= MOST_DRAWN_CHARACTERS && Object.values(bindings).some(hasFeatures);
  try {
    return { text: shortened(text), waiting, picture: isDrawn ? state?.picture("svg") : undefined };
  } catch (error) {
    // A term that is too deep to draw is still shown as text.
    problemOf(error);
    return { text, waiting };
  } finally {
    state?.free();
  }
}

const api = {
  check(program: string): Problem[] {
    const engine = newEngine();
    const problems = engine.check({ [FILE]: program });
    engine.free();
    return problems;
  },

  format: (program: string): string => format(program, FILE),

  load(program: string): { questions: Question[]; problem?: Problem } {
    api.stop();
    for (const query of open.values()) query.free();
    open.clear();
    try {
      return { questions: engineOf(program).questions() };
    } catch (error) {
      return { questions: [], problem: problemOf(error) };
    }
  },

  async answer(asking: Asking): Promise<Outcome> {
    const lines: string[] = [];
    const resumed = open.get(asking.id);
    open.delete(asking.id);
    try {
      const query = resumed ?? start(asking, { states: true });
      const answer = await advance(query, resumed ? 0 : asking.skip, lines);
      if (!query.finished) open.set(asking.id, query);
      return { answer: answer && shown(answer), finished: query.finished, printed: lines };
    } catch (error) {
      return { problem: problemOf(error), finished: true, printed: lines };
    }
  },

  /** Keeping reasons is slow, so the query is run again for them. */
  async why(asking: Asking): Promise<Explanation> {
    try {
      const query = start(asking, { why: true });
      const answer = await advance(query, asking.skip, []);
      query.free();
      return { reasons: answer?.reasons ?? query.reasons, proofs: answer?.proofs?.map(shortened) ?? [] };
    } catch (error) {
      return { reasons: [], proofs: [], problem: problemOf(error) };
    }
  },

  stop(): void {
    stopper.abort();
    stopper = new AbortController();
  },
};

export type Api = typeof api;
serve(api);

// The one class of error.

import type { AnswerData, ErrorKind, Place, Problem } from "./types.js";
import { parse } from "./values.js";

const FRAMES_OF_THE_MODULE = 10;

/** What the engine throws. What a host function threw is its `cause`. */
export class FpatrError extends Error implements Problem {
  override readonly name = "FpatrError";
  readonly kind: ErrorKind;
  readonly report: string;
  readonly others: Problem[];
  declare readonly hint?: string;
  declare readonly place?: Place;
  /** At a time limit in a `minimize`, the best answer so far, which is not proven to be the best. */
  declare readonly bestAnswer?: AnswerData;

  constructor({ kind, message, report, others, ...rest }: Problem, cause?: unknown) {
    super(message, cause === undefined ? undefined : { cause });
    this.kind = kind;
    this.report = report;
    this.others = others;
    Object.assign(this, rest);
  }
}

/** @internal V8 keeps ten frames of a stack, which those of the module would fill. */
export function exception(details: string, cause: unknown): FpatrError {
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  const setLimit = (more: number): unknown =>
    typeof limit === "number" && Reflect.set(Error, "stackTraceLimit", limit + more);
  const problem = parse<Problem>(details);
  setLimit(FRAMES_OF_THE_MODULE);
  const error = new FpatrError(problem, cause);
  setLimit(0);
  error.stack = error.stack?.replace(/\n +at .*(wasm-function\[|exception[ _]).*/g, "");
  return error;
}

/** @internal It is called from within the module, which an exception would leave half way through its work. */
export function describeThrown(thrown: unknown): string {
  try {
    return String(thrown instanceof Error ? thrown.message : thrown);
  } catch {
    return "a value that has no text";
  }
}

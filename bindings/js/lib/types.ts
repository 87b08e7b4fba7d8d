// The plain data that the engine gives. All of it survives `postMessage`.

/** A term as data. What JavaScript has no form for is an object with keys that start with `$`. */
export type Value = null | boolean | number | bigint | string | Value[] | { [key: string]: Value };

/** The variables of which something is known. */
export type Bindings = Record<string, Value>;

/** A stretch of a file or of a query. */
export interface Place {
  file: string;
  /** Counted from 1. */
  line: number;
  /** In code points, counted from 1. */
  column: number;
  /** What is written there. */
  text: string;
}

/** A goal that cannot go on until more is known. */
export interface Waiting {
  text: string;
  place?: Place;
}

/** Why a branch failed or a goal waits, in words that may differ between versions. */
export interface Reason {
  message: string;
  /** The places that have a part in it, each with a few words on which part. */
  places: { label: string; place: Place }[];
  /** The message with the lines of source that it points to. */
  text: string;
}

/** What one query may spend. `Infinity` is no limit. */
export interface Limits {
  /** Calls, wakings and returns to a choice point. */
  steps?: number;
  /** Milliseconds of running, without pauses. */
  time?: number;
  /** Bytes: 1 GiB, unless this is set. */
  memory?: number;
}

/** A `?-` query of a loaded file. */
export interface Question {
  /** Its position among the engine's questions. */
  index: number;
  place: Place;
  /** The `%>` lines under it, without that mark. */
  expected: string[];
}

/** One way in which data breaks its schema. */
export interface Violation {
  kind: "missing" | "unknown" | "mismatch" | "failed" | "error" | "undecided";
  /** Keys, and positions from 0. */
  path: (string | number)[];
  message: string;
  /** The path and the message. */
  text: string;
  rule?: Place;
}

/** Valid data comes back as `value`, with its defaults filled in. */
export type Validation =
  { valid: true; violations: Violation[]; value: Value } | { valid: false; violations: Violation[]; value?: undefined };

export type ErrorKind =
  | "load"
  | "runtime"
  | "host"
  | "conversion"
  | "input"
  | "stepLimit"
  | "timeLimit"
  | "memoryLimit"
  | "sizeLimit"
  | "cancelled"
  | "warning";

/** An error or a warning. */
export interface Problem {
  kind: ErrorKind;
  message: string;
  /** As the command line prints it, with the lines of source. */
  report: string;
  /** What might put it right. */
  hint?: string;
  place?: Place;
  /** The other errors of the same load. */
  others: Problem[];
}

/** An answer as plain data. */
export interface AnswerData {
  bindings: Bindings;
  /** The answer holds only if these do. */
  waiting: Waiting[];
  /** As the command line prints it. */
  text: string;
}

export type Point = [x: number, y: number];

/** Some strokes of a sketch, and what they are taken for. */
export interface SketchSymbol {
  /** It stays the same while the symbol keeps its first stroke. */
  id: string;
  label: string;
  strokes: number[];
  box: [left: number, top: number, right: number, bottom: number];
  /** From 0 to 1. */
  confidence: number;
  /** Other labels for the same strokes, likeliest first. */
  alternatives: { label: string; confidence: number }[];
  pinned: boolean;
}

/** One formula or diagram of a file. */
export interface Reading {
  id: string;
  /** Its text in each format that was asked for. */
  written: Record<string, string>;
  /** What the grammar finds amiss, in words. */
  notes: string[];
  /** For a formula, how likely it is to be exactly right, from 0 to 1. */
  confidence?: number;
  /** In a PDF, its page, counted from 1. */
  page?: number;
  /** In a PDF, the equation's number. */
  number?: string;
  /** Why it could not be read, in which case nothing is written. */
  error?: string;
}

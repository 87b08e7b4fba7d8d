// One query on the page, with its answers so far.

import type { Place, Problem, Question, Reason } from "fpatr";
import { button, element, messageOf, picture } from "../dom.js";
import { Stopped } from "../remote.js";
import { FILE } from "./file.js";
import type { Runner } from "./runner.js";
import type { Asking, Outcome } from "./worker.js";

const MOST_SHOWN_GOALS = 30;

export type Reveal = (place: Place) => void;

function link(place: Place | undefined, reveal: Reveal): Node | undefined {
  if (!place || place.file === "query") return undefined;
  if (place.file !== FILE) return element("span", { className: "quiet" }, `${place.file}:${place.line}`);
  return button(`line ${place.line}`, "place", () => reveal(place));
}

function quoted(place: Place): HTMLElement {
  const [first = "", ...more] = place.text.split("\n");
  return element("code", {}, first.slice(0, 120), (more.length > 0 || first.length > 120) && " …");
}

export function problemBox({ message, hint, place }: Problem, reveal: Reveal): HTMLElement {
  return element(
    "div",
    { className: "problem" },
    element("p", {}, ...withCode(message)),
    place && place.text !== "" && element("p", {}, quoted(place), " ", link(place, reveal)),
    hint !== undefined && element("p", { className: "quiet" }, ...withCode(hint)),
  );
}

export function failureBox(error: unknown): HTMLElement {
  if (error instanceof Stopped) return element("p", { className: "quiet" }, "Stopped.");
  return element("div", { className: "problem" }, element("p", {}, messageOf(error)));
}

export class Card {
  static #count = 0;
  readonly root: HTMLElement;
  readonly #answers = element("div", { className: "answers" });
  readonly #status = element("span", { className: "quiet" });
  readonly #next = button("Next answer", "small", () => this.next());
  readonly #asking: Asking;
  readonly #runner: Runner;
  readonly #reveal: Reveal;
  #isBusy = false;

  constructor(program: string, goal: string | Question, runner: Runner, reveal: Reveal) {
    this.#asking = { id: Card.#count++, program, goal, skip: 0 };
    this.#runner = runner;
    this.#reveal = reveal;
    const [text, place] = typeof goal === "string" ? [`?- ${goal}`] : [goal.place.text, goal.place];
    this.#next.hidden = true;
    this.root = element(
      "article",
      { className: "card", tabIndex: -1 },
      element("header", {}, element("pre", {}, text), link(place, reveal)),
      this.#answers,
      element("footer", {}, this.#next, this.#status),
    );
  }

  async next(): Promise<void> {
    if (this.#isBusy) return;
    this.#isBusy = true;
    this.root.ariaBusy = "true";
    this.#status.textContent = "Running…";
    try {
      this.#show(await this.#runner.during(this.#runner.call("answer", this.#asking)));
    } catch (error) {
      if (error instanceof Stopped) this.#offer("Try again", "Stopped.");
      else this.#end(failureBox(error));
    }
    this.#isBusy = false;
    this.root.ariaBusy = "false";
  }

  #show({ answer, problem, finished, printed }: Outcome): void {
    if (printed.length > 0) this.#answers.append(element("pre", { className: "printed" }, printed.join("\n")));
    if (problem?.kind === "cancelled") return this.#offer("Try again", "Stopped.");
    if (problem) return this.#end(problemBox(problem, this.#reveal));
    if (!answer) {
      if (this.#asking.skip > 0) return this.#end(undefined, "No more answers.");
      return this.#end(element("div", { className: "answer no" }, element("pre", {}, "no"), this.#why("Why not?")));
    }
    this.#answers.append(this.#answer(answer));
    this.#asking.skip++;
    if (finished) this.#end(undefined, this.#asking.skip > 1 ? "No more answers." : "");
    else this.#offer("Next answer", "");
  }

  #answer({ text, waiting, picture: svg }: NonNullable<Outcome["answer"]>): HTMLElement {
    const conditions = ` if ${waiting.map((goal) => goal.text).join(", ")}`;
    const goals = waiting
      .slice(0, MOST_SHOWN_GOALS)
      .map((goal) => element("li", {}, element("code", {}, goal.text), " ", link(goal.place, this.#reveal)));
    const more = waiting.length - goals.length;
    if (more > 0) goals.push(element("li", { className: "quiet" }, `and ${more} more`));
    return element(
      "div",
      { className: `answer ${goals.length > 0 ? "waits" : "yes"} ${svg === undefined ? "" : "drawn"}` },
      element("pre", {}, text.endsWith(conditions) ? text.slice(0, -conditions.length) : text),
      svg !== undefined && element("div", { className: "matrix" }, picture(svg, text)),
      goals.length > 0 && element("div", { className: "waiting" }, "Still waiting", element("ul", {}, ...goals)),
      goals.length > 0 && this.#why("Why?"),
    );
  }

  #why(label: string): HTMLElement {
    const asking = { ...this.#asking };
    const body = element("div");
    const box = element("details", { className: "why" }, element("summary", {}, label), body);
    box.addEventListener("toggle", () => box.open && void this.#explain(asking, body));
    return box;
  }

  async #explain(asking: Asking, body: HTMLElement): Promise<void> {
    body.replaceChildren(element("p", { className: "quiet" }, "Running…"));
    try {
      const { reasons, proofs, problem } = await this.#runner.during(this.#runner.call("why", asking));
      body.replaceChildren(
        ...proofs.map((proof) => element("pre", {}, proof)),
        ...reasons.map((reason) => this.#reason(reason)),
        ...(problem ? [problemBox(problem, this.#reveal)] : []),
      );
      if (!body.hasChildNodes()) body.append(element("p", { className: "quiet" }, "The engine kept no reason."));
    } catch (error) {
      body.replaceChildren(failureBox(error));
    }
  }

  #reason({ message, places }: Reason): HTMLElement {
    const items = places.map(({ label, place }) =>
      element(
        "li",
        {},
        ...withCode(label),
        " ",
        !label.includes(`\`${place.text}\``) && quoted(place),
        " ",
        link(place, this.#reveal),
      ),
    );
    return element("div", {}, element("p", {}, ...withCode(message)), element("ul", {}, ...items));
  }

  #offer(label: string, status: string): void {
    this.#next.textContent = label;
    this.#next.hidden = false;
    this.#status.textContent = status;
  }

  #end(last: HTMLElement | undefined, status = ""): void {
    if (last) this.#answers.append(last);
    // The keyboard would lose its place with the button.
    if (document.activeElement === this.#next) this.root.focus();
    this.#next.hidden = true;
    this.#status.textContent = status;
  }
}

/** The engine's messages have source text between backticks. */
function withCode(message: string): (Node | string)[] {
  return message.split(/`([^`]*)`/).map((part, index) => (index % 2 === 1 ? element("code", {}, part) : part));
}

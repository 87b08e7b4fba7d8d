// The view for programs: the editor, its toolbar, and the answers.

import type { Place, Problem, Question } from "fpatr";
import { byId, copy, element, messageOf, onClick, toast } from "../dom.js";
import { Card, failureBox, problemBox } from "./card.js";
import { Editor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { fromFragment, toFragment } from "./link.js";
import { Runner } from "./runner.js";

const DRAFT = "fpatr-draft-1";

const view = byId("programs", HTMLElement);
const results = byId("results", HTMLElement);
const examples = byId("examples", HTMLSelectElement);
const goalField = byId("goal", HTMLInputElement);
const matrices = byId("matrices", HTMLInputElement);

const stopButton = onClick("stop", () => runner.stop());
const runner = new Runner((isBusy) => (stopButton.ariaDisabled = String(!isBusy)));
const editor = new Editor(byId("editor", HTMLElement), readDraft() ?? EXAMPLES[0]!.text, check, noteEdit);
const reveal = (place: Place): void => editor.reveal(place);

/** The program that the answers on the page come from. */
let answered: string | undefined;
let isReplacing = false;
let runs = 0;

function readDraft(): string | null {
  try {
    return localStorage.getItem(DRAFT);
  } catch {
    return null;
  }
}

function check(text: string): Promise<Problem[]> {
  return runner.call("check", text).catch(() => []);
}

/** Only the user's own edits are kept, so that a look at an example or a link loses nothing. */
function noteEdit(): void {
  showState();
  if (isReplacing) return;
  if (location.hash.includes("program=")) history.replaceState(null, "", location.pathname + location.search);
  try {
    localStorage.setItem(DRAFT, editor.text);
  } catch {
    // Storage may be full or turned off, and the page works without it.
  }
  showState();
}

function showState(): void {
  const text = editor.text;
  const index = EXAMPLES.findIndex((example) => example.text === text);
  const isDraft = text === readDraft();
  examples.value = index >= 0 ? String(index) : isDraft ? "draft" : "";
  byId("draft", HTMLOptionElement).hidden = readDraft() === null;
  byId("stale", HTMLElement).hidden = answered === undefined || answered === text;
}

function show(text: string): void {
  isReplacing = true;
  editor.replace(text);
  isReplacing = false;
}

function hint(text: string): void {
  results.replaceChildren(element("p", { className: "hint" }, text));
}

/** Loads the program, and asks `goal` or else its own queries. */
async function run(goal?: string): Promise<void> {
  const [program, turn] = [editor.text, ++runs];
  const ask = (what: string | Question): HTMLElement => {
    const card = new Card(program, what, runner, reveal);
    void card.next();
    return card.root;
  };
  if (goal === undefined || program !== answered) {
    await runner.stop();
    try {
      const { questions, problem } = await runner.during(runner.call("load", program));
      if (turn !== runs) return;
      answered = problem ? undefined : program;
      showState();
      if (problem) return results.replaceChildren(...[problem, ...problem.others].map((it) => problemBox(it, reveal)));
      results.replaceChildren(...(goal === undefined ? questions.map(ask) : []));
    } catch (error) {
      if (turn === runs) results.replaceChildren(failureBox(error));
      return;
    }
  }
  results.querySelector(".hint")?.remove();
  if (goal !== undefined) results.prepend(ask(goal));
  if (!results.hasChildNodes()) hint("The program loads. Ask it something above, or add a line that starts with ?-");
  results.scrollTop = 0;
}

async function runAndShow(): Promise<void> {
  await run();
  // On a narrow screen the answers are under the editor.
  if (results.getBoundingClientRect().top > innerHeight - 120) results.parentElement?.scrollIntoView();
}

/** Someone else's program does not run until the user asks. */
async function openLink(): Promise<boolean> {
  try {
    const shared = await fromFragment(location.hash);
    if (!shared) return false;
    show(shared.program);
    goalField.value = shared.query;
    hint(`This program came in a link. Press ${shared.query ? "Ask or Run" : "Run"} to see its answers.`);
  } catch (error) {
    results.replaceChildren(failureBox(error));
  }
  answered = undefined;
  showState();
  return true;
}

export async function open(file: File): Promise<void> {
  show(await file.text());
  answered = undefined;
  showState();
  hint(`This is ${file.name}. Press Run to see its answers.`);
}

async function share(): Promise<void> {
  history.replaceState(null, "", await toFragment({ program: editor.text, query: goalField.value.trim() }));
  await copy(location.href, "link", "It is in the address bar.");
}

async function layOut(): Promise<void> {
  const before = editor.text;
  try {
    const after = await runner.call("format", before);
    if (after === before) toast("The program is already in the standard layout.");
    else if (editor.text === before) editor.replace(after, true);
  } catch (error) {
    toast(`It cannot be formatted: ${messageOf(error)}`);
  }
}

examples.append(...EXAMPLES.map(({ title }, index) => element("option", { value: String(index) }, title)));
examples.addEventListener("change", () => {
  show(EXAMPLES[Number(examples.value)]?.text ?? readDraft() ?? "");
  history.replaceState(null, "", location.pathname + location.search);
  void run();
});
onClick("run", runAndShow);
onClick("format", layOut);
onClick("share", share);
matrices.addEventListener("change", () => results.classList.toggle("plain", !matrices.checked));
results.classList.toggle("plain", !matrices.checked);
byId("ask", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  const goal = goalField.value.trim().replace(/^\?-\s*/, "");
  if (goal) void run(goal);
});
addEventListener("hashchange", () => void openLink());
addEventListener("keydown", (event) => {
  if (view.hidden || event.defaultPrevented) return;
  if (event.key === "Escape") void runner.stop();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    void run();
  }
});

showState();
if (!(await openLink())) {
  if (examples.value === "draft") hint("This is what you last wrote. Press Run to see its answers.");
  else void run();
}

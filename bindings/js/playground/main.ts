// The page: it shows one of two views, by the address, and loads each when it is first wanted.

import { byId, messageOf, toast } from "./dom.js";

const VIEWS = { programs: () => import("./programs/view.js"), pad: () => import("./pad/view.js") };

async function route(): Promise<void> {
  const shown = location.hash === "#pad" ? "pad" : "programs";
  for (const name of Object.keys(VIEWS)) {
    byId(name, HTMLElement).hidden = name !== shown;
    byId(`to-${name}`, HTMLElement).ariaCurrent = name === shown ? "page" : null;
  }
  await VIEWS[shown]();
}

function report(error: unknown): void {
  toast(`A part of the page did not load: ${messageOf(error)}`);
}

async function drop(file: File): Promise<void> {
  const isProgram = /\.fpatr$/i.test(file.name);
  history.replaceState(null, "", isProgram ? "#programs" : "#pad");
  await route();
  if (isProgram) await (await VIEWS.programs()).open(file);
  else (await VIEWS.pad()).open(file);
}

function hasFiles(event: DragEvent): boolean {
  return event.dataTransfer?.types.includes("Files") ?? false;
}

addEventListener("hashchange", () => void route().catch(report));
addEventListener("dragover", (event) => {
  if (hasFiles(event)) event.preventDefault();
  document.body.classList.toggle("dropping", hasFiles(event));
});
addEventListener("dragleave", (event) => event.relatedTarget ?? document.body.classList.remove("dropping"));
// Before the editor sees it, which would take any file for text.
addEventListener(
  "drop",
  (event) => {
    document.body.classList.remove("dropping");
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    event.stopPropagation();
    drop(file).catch(report);
  },
  { capture: true },
);
route().catch(report);

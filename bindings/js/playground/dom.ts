// Building the page. Text only ever goes in as text nodes.

type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(label: Child, className: string, act: () => unknown): HTMLButtonElement {
  const made = element("button", { type: "button", className }, label);
  made.addEventListener("click", () => void act());
  return made;
}

export function byId<Kind extends Element>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} named ${id}`);
  return found;
}

export function onClick(id: string, act: () => unknown): HTMLButtonElement {
  const found = byId(id, HTMLButtonElement);
  found.addEventListener("click", () => void act());
  return found;
}

/** As an image, an SVG runs no script and loads nothing. */
export function picture(svg: string, alt: string): HTMLImageElement {
  return element("img", { className: "picture", alt, src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
}

let toastTimer: number | undefined;

/** A few words that show for a while, and that a screen reader speaks. */
export function toast(text: string): void {
  const box = byId("toast", HTMLElement);
  box.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => box.replaceChildren(), 2000 + 50 * text.length);
}

export async function copy(text: string, what: string, otherwise = "Select it, and copy it by hand."): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    toast(`Copied the ${what}.`);
  } catch {
    toast(`The browser did not let the page copy the ${what}. ${otherwise}`);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

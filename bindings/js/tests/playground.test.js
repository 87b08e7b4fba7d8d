// The playground, used in Chromium as a visitor would.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { draw, start } from "./browser.js";

const site = await start();
after(() => site.close());

const example = (path) => readFileSync(new URL(`../../../examples/${path}`, import.meta.url));
const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
const QUADRATIC = String.raw`x = \frac{- b \pm \sqrt{b^{2} - 4 a c}}{2 a}`;

function visit(name, fragment, act, options) {
  test(name, async () => {
    const { page, faults } = await site.open(fragment, options);
    try {
      await act(page);
      assert.deepEqual(faults, []);
    } finally {
      await page.context().close();
    }
  });
}

const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();
const sees = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());
const settled = (page) => page.locator("#reading[aria-busy=false]").waitFor();

async function write(page, program) {
  await sees(page, "#results .answer", "A = 2");
  await page.getByRole("textbox", { name: "Program" }).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(program);
}

async function ask(page, goal) {
  await page.getByRole("textbox", { name: "Query" }).fill(goal);
  await page.keyboard.press("Enter");
}

async function source(page) {
  await settled(page);
  return page.locator("#reading .source pre").textContent();
}

async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], fileName));
      return transfer;
    },
    [name, bytes.toString("base64")],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

visit("the tour runs, with a matrix, a wait, a reason and one answer at a time", "", async (page) => {
  await page.getByRole("img", { name: "R = rect[area: 12, h: 4, w: 3]" }).waitFor();
  await sees(page, ".tok-comment", "A short tour");
  await sees(page, ".tok-labelName", "affordable");
  await sees(page, ".waiting", "30 * Count <= 100");
  await page.getByText("Why not?").click();
  await sees(page, ".why", /plural and singular clash/);
  await page.locator(".why li .place").first().click();
  assert.equal(await page.evaluate(() => getSelection().toString()), "plural");
  await sees(page, ".answer", "A = 2, B = 6");
  assert.equal(await page.getByText("A = 3, B = 4").count(), 0);
  await press(page, "Next answer");
  await sees(page, ".answer", "A = 3, B = 4");
});

visit("every example answers its queries", "", async (page) => {
  await sees(page, ".answer", "A = 2");
  const titles = await page.locator("#examples option:not([hidden])").allTextContents();
  assert.ok(titles.length >= 5);
  for (const label of titles.slice(1)) {
    const before = await page.locator("#results .card").first().elementHandle();
    await page.getByLabel("Examples").selectOption({ label });
    await before.waitForElementState("hidden");
    await page.locator("#stop[aria-disabled=true]").waitFor();
    assert.ok((await page.locator("#results .answer").count()) > 0, label);
    assert.deepEqual(await page.locator("#results .problem").allTextContents(), [], label);
  }
});

visit("errors show in place, after text beyond ASCII too", "", async (page) => {
  await write(page, 'p(X) :- X = ["😀é", lenght([])].');
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "lenght");
  await page.keyboard.press("ControlOrMeta+Enter");
  await sees(page, "#results .problem", "did you mean length?");
});

visit("a loop is stopped, and other queries answer meanwhile", "", async (page) => {
  await write(page, "loop :- loop.\n?- loop.\n?- member(X, [1, 2]).");
  await press(page, "Run");
  await sees(page, ".answer", "X = 1");
  await sees(page, ".card[aria-busy=true]", "?- loop.");
  await press(page, "Stop");
  await sees(page, ".card", "Stopped.");
  // One step that takes minutes, so the worker has to be ended.
  await ask(page, "_N = 3 ** 10000000, between(1, 1000, _K), length(to_text(_N + _K)) < 0");
  await sees(page, ".card[aria-busy=true]", "3 **");
  await page.keyboard.press("Escape");
  await sees(page, ".card:first-child", "Stopped.");
  await press(page, "Next answer");
  await sees(page, ".answer", "X = 2");
});

visit("a link holds the program, which waits to be run, and its text stays text", "", async (page) => {
  const markup = "<img src=x onerror=alert(1)></text>é😀";
  await write(page, `?- print("${markup}"), X = ['${markup}': 1], Y != "${markup}".`);
  await press(page, "Copy link");
  await sees(page, "#toast", "Copied");
  const link = new URL(await clipboard(page));
  await page.reload();
  await sees(page, ".hint", "came in a link");

  const other = await site.open(link.hash);
  await sees(other.page, ".hint", "came in a link");
  await press(other.page, "Run");
  await sees(other.page, ".printed", markup);
  await sees(other.page, ".waiting", markup);
  assert.ok(await other.page.locator("#results img").evaluate((image) => image.decode().then(() => true)));
  await other.page.goto(link.href.slice(0, -9));
  await sees(other.page, ".problem", "damaged");
  await other.page.context().close();
});

visit("what was typed is kept through an example and a reload", "", async (page) => {
  await write(page, "mine( 1 ).");
  await press(page, "Format");
  await sees(page, ".cm-content", "mine(1).");
  await page.getByLabel("Examples").selectOption({ label: "A puzzle" });
  await sees(page, ".answer", "Money");
  await page.reload();
  await sees(page, ".cm-content", "mine(1).");
});

visit("a formula is drawn, corrected, erased, undone and copied", "#pad", async (page) => {
  await settled(page);
  await draw(page, JSON.parse(example("scenes/strokes.json").toString()).strokes);
  assert.equal(await source(page), QUADRATIC);
  await page.locator("#reading .katex .mfrac").waitFor();
  await press(page, "Copy LaTeX");
  await sees(page, "#toast", "Copied");
  assert.equal(await clipboard(page), QUADRATIC);

  await page.getByRole("button", { name: /^x, / }).click();
  const choice = await page.locator(":focus").getAttribute("aria-label");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: `${choice.replace("Read it as ", "")}, pinned` }).waitFor();
  assert.notEqual(await source(page), QUADRATIC);
  await page.keyboard.press("ControlOrMeta+z");
  assert.equal(await source(page), QUADRATIC);

  await page.getByLabel("Eraser").check();
  const strokes = await page.locator("#sheet path").count();
  const [x, y] = await page.locator("#sheet path:first-child").evaluate((path) => {
    const point = path.getPointAtLength(0).matrixTransform(path.getScreenCTM());
    return [point.x, point.y];
  });
  await page.mouse.click(x, y);
  assert.ok((await page.locator("#sheet path").count()) < strokes);
  assert.notEqual(await source(page), QUADRATIC);
  await press(page, "Undo");
  assert.equal(await source(page), QUADRATIC);
});

visit(
  "on a phone, a finger draws a flowchart and nothing is wider than the screen",
  "#pad",
  async (page) => {
    await page.getByLabel("Flowchart", { exact: true }).check();
    await settled(page);
    await draw(page, JSON.parse(example("scenes/flowchart-strokes.json").toString()).strokes, "finger");
    assert.match(await source(page), /^flowchart .*-->/s);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    await page.getByRole("link", { name: "Programs" }).click();
    await sees(page, ".answer", "A = 2");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  },
  PHONE,
);

visit("a PDF or a diagram that is dropped is read, and a bad file is refused", "", async (page) => {
  await drop(page, "paper.pdf", example("scenes/paper.pdf"));
  await sees(page, "#file-readings .source", String.raw`\begin{cases} x & \text{if }`);
  assert.equal(await page.locator("#file-readings .formula > code").count(), 0);
  await drop(page, "gcd.drawio", example("diagrams/gcd.drawio"));
  await sees(page, "#file-readings .source", "flowchart TB");
  await drop(page, "notes.pdf", Buffer.from("not a PDF"));
  await sees(page, "#file-readings .problem", "notes.pdf");
  await press(page, "Back to the pad");
  await page.locator("#sheet").waitFor();
});

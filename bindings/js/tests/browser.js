// The built playground, served under a path of its own and opened in Chromium.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { preview } from "vite";

const FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!found) throw new Error("these tests need Chromium on the path, or in the variable CHROMIUM");
  return found;
}

export async function start() {
  const browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  const root = join(import.meta.dirname, "../playground");
  const server = await preview({ configFile: false, root, base: "/try/", preview: { host: "127.0.0.1", port: 0 } });
  const [address] = server.resolvedUrls.local;
  return {
    /** `faults` gathers errors, and requests for anything but the page's own files. */
    async open(fragment = "", options = {}) {
      const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
      const [page, faults] = [await context.newPage(), []];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      context.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
      await page.goto(address + fragment);
      return { page, faults };
    },
    close: () => Promise.all([browser.close(), server.close()]),
  };
}

/** Draws strokes to fit the sheet, with the mouse or with a finger. */
export async function draw(page, strokes, pointer = "mouse") {
  const sheet = await page.locator("#sheet").boundingBox();
  const sides = (axis) => [Math.min, Math.max].map((pick) => pick(...strokes.flat().map((point) => point[axis])));
  const [[left, right], [top, bottom]] = [sides(0), sides(1)];
  const scale = Math.min((sheet.width - 60) / (right - left), (sheet.height - 60) / (bottom - top));
  const placed = ([x, y]) => ({ x: sheet.x + 30 + (x - left) * scale, y: sheet.y + 30 + (y - top) * scale });
  const input = await page.context().newCDPSession(page);
  const send = (phase, point) =>
    pointer === "mouse"
      ? input.send("Input.dispatchMouseEvent", {
          type: ["mousePressed", "mouseMoved", "mouseReleased"][phase],
          button: "left",
          ...point,
        })
      : input.send("Input.dispatchTouchEvent", {
          type: ["touchStart", "touchMove", "touchEnd"][phase],
          touchPoints: phase === 2 ? [] : [point],
        });
  for (const points of strokes.map((stroke) => stroke.map(placed))) {
    await send(0, points[0]);
    await Promise.all(points.slice(1).map((point) => send(1, point)));
    await send(2, points.at(-1));
  }
}

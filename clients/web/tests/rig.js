// The real daemon on a free port, and a real Chromium in front of it.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../../..");
const BINARY = process.env.SIDECAD_BIN ?? join(ROOT, "target/debug/sidecad");

/** Milliseconds to wait for anything. A short time finds failures sooner. */
const PATIENCE = Number(process.env.PATIENCE ?? 60_000);

export const example = (name) => join(ROOT, "examples", `${name}.step`);

export const fixture = (name) => join(ROOT, "tests/fixtures", `${name}.stpZ`);

export async function startDaemon() {
  const folder = mkdtempSync(join(tmpdir(), "sidecad-"));
  const store = ["--data-dir", join(folder, "store")];
  const child = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0", ...store], { stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(child, "exit");
  const [line] = await once(createInterface(child.stderr), "line");
  const url = line.match(/http:\/\/[\d.:]+/)?.[0] ?? assert.fail(line);
  const post = async (method, type, body, project = "default") => {
    const response = await fetch(`${url}/api/sidecad.v1.${method}`, {
      method: "POST",
      headers: { "content-type": type, "sidecad-project": project },
      body,
    });
    const reply = await response.json();
    assert.ok(response.ok, reply.error?.message);
    return reply;
  };
  return {
    url,
    folder,
    call: (method, request, project) => post(method, "application/json", JSON.stringify(request), project),
    upload: async (path, name = "part.step") =>
      (await post(`ModelService/UploadModel?name=${name}`, "application/octet-stream", readFileSync(path))).model.id,
    command: (...words) => execFileSync(BINARY, [...words, ...store], { encoding: "utf8", stdio: "pipe" }),
    stop: async () => {
      child.kill();
      await ended;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export function startBrowser() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    args: [
      "--disable-quic",
      "--disable-background-networking",
      "--use-angle=swiftshader",
      "--enable-unsafe-swiftshader",
    ],
  });
}

/** A tab whose test fails on a script error, a breach of the content security policy, or a request to another host. */
async function openTab(test, browser, daemon, place = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(PATIENCE);
  const faults = [];
  // Each question is kept, and gets `page.agrees` for its answer.
  Object.assign(page, { questions: [], agrees: true });
  page.on("dialog", (dialog) => {
    page.questions.push(dialog.message());
    return page.agrees ? dialog.accept() : dialog.dismiss();
  });
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (entry) => {
    // The browser logs each refused call, which the page then shows in words.
    if (entry.type() === "error" && !entry.text().startsWith("Failed to load resource")) faults.push(entry.text());
  });
  page.on("request", (request) => {
    if (request.url().startsWith("http") && !request.url().startsWith(daemon.url)) faults.push(request.url());
  });
  test.after(async () => {
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${test.name.replace(/\W+/g, "-")}.png`) });
    }
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${daemon.url}/#${new URLSearchParams(place)}`);
  return page;
}

/** A plate with a hole every 10 mm, from the benchmarks' own writer. */
export function plate(daemon, holes) {
  const path = join(daemon.folder, `plate-${holes}.step`);
  const script = "import pathlib, plate, sys; plate.write_plate(pathlib.Path(sys.argv[1]), int(sys.argv[2]))";
  execFileSync("python3", ["-B", "-c", script, path, String(holes)], { cwd: join(ROOT, "benches") });
  return daemon.upload(path);
}

export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.locator("main").dispatchEvent("drop", { dataTransfer });
}

/** Holds the calls that match until `release()`. `reached` resolves at the first of them. */
export async function hold(page, method, answer = (route) => route.continue()) {
  const held = {};
  const released = new Promise((release) => Object.assign(held, { release }));
  held.reached = new Promise((reach) => Object.assign(held, { reach }));
  await page.route(method, async (route) => {
    held.reach();
    await released;
    // The page may have given the call up.
    await answer(route).catch(() => {});
  });
  return held;
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).click(),
  ]);
  return readFileSync(await download.path(), "utf8");
}

/** Tries until the assertions in `check` hold. */
export async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE; ; await new Promise((done) => setTimeout(done, 400))) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** What a viewer has drawn, from a screenshot: the box of its dark edges, and those of some colours. */
export async function drawn(page, index = 0) {
  const canvas = page.locator("canvas").nth(index);
  await page.locator("canvas[data-draw-calls]:not([data-draw-calls='0'])").nth(index).waitFor();
  const show = (visibility) =>
    page.locator(".viewer > :not(canvas)").evaluateAll((all, value) => {
      for (const { style } of all) style.opacity = value;
    }, visibility);
  await show("0");
  const png = await canvas.screenshot();
  await show("");
  return page.evaluate(async (encoded) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(encoded), (byte) => byte.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    const box = (holds) => {
      const found = { count: 0, left: Infinity, right: 0, top: Infinity, bottom: 0 };
      for (let at = 0; at < data.length / 4; at++) {
        if (!holds(data[4 * at], data[4 * at + 2], data[4 * at + 1])) continue;
        const [x, y] = [at % image.width, Math.floor(at / image.width)];
        found.count += 1;
        [found.left, found.right] = [Math.min(found.left, x), Math.max(found.right, x)];
        [found.top, found.bottom] = [Math.min(found.top, y), Math.max(found.bottom, y)];
      }
      return found;
    };
    return {
      part: box((red) => red < 200),
      orange: box((red, blue) => red > 120 && blue < 40),
      red: box((red, blue, green) => red > 120 && green < 70 && blue < 40),
      blue: box((red, blue) => red < 40 && blue > 120),
      purple: box((red, blue, green) => red === 0xaa && green === 0x33 && blue === 0x77),
    };
  }, png.toString("base64"));
}

/**
 * Turns a viewer to look down on a part of this length along X. Gives a function from a place on the part, measured
 * from its middle, to a pixel of the canvas.
 */
export async function fromAbove(page, length) {
  await drawn(page);
  await page.getByRole("button", { name: "Top", exact: true }).first().click();
  const { left, right, top, bottom } = (await drawn(page)).part;
  const scale = (right - left) / length;
  return (x, y) => ({ x: (left + right) / 2 + scale * x, y: (top + bottom) / 2 - scale * y });
}

/** Gives a test file its own daemon and browser. `open(test, place)` opens a tab on them. */
export async function rig(after) {
  const [daemon, browser] = await Promise.all([startDaemon(), startBrowser()]);
  after(() => Promise.all([browser.close(), daemon.stop()]));
  return { daemon, open: (test, place) => openTab(test, browser, daemon, place) };
}

export const button = (page, name) => page.getByRole("button", { name, exact: typeof name === "string" });

export const selectedRow = (page, text) => page.locator(".row[aria-pressed=true]", { hasText: text });

export const fact = (page, name) => page.locator(`dt:text-is("${name}") + dd`);

export const pick = (page, position, modifiers) => page.locator("canvas").first().click({ position, modifiers });

/** Asserts that the selection is drawn between two corners, to within a few pixels. */
export function isLit(page, topLeft, bottomRight, colour = "orange") {
  return eventually(async () => {
    const { left, top, right, bottom } = (await drawn(page))[colour];
    const errors = [left - topLeft.x, top - topLeft.y, right - bottomRight.x, bottom - bottomRight.y];
    assert.ok(
      errors.every((error) => Math.abs(error) < 5),
      `the selection is off by ${errors} pixels`,
    );
  });
}

export const link = (page, name) => page.getByRole("link", { name, exact: typeof name === "string" });

export const unfold = (page, text) => page.locator("summary", { hasText: text }).click();

/** Types into a setting, and ends with Enter. */
export async function set(page, label, value) {
  await page.getByLabel(label).fill(value);
  await page.keyboard.press("Enter");
}

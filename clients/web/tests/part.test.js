// Opening a part, its features, and its flat pattern.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import {
  button,
  downloaded,
  drawn,
  drop,
  eventually,
  example,
  fact,
  fixture,
  fromAbove,
  hold,
  isLit,
  link,
  pick,
  plate,
  ROOT,
  rig,
  selectedRow,
  set,
} from "./rig.js";

const { daemon, open } = await rig(after);
const text = readFileSync(example("motor-mount"), "utf8");

test("a dropped part selects both ways, and its link opens the same view", async (t) => {
  const page = await open(t);
  await drop(page, "motor-mount.step", text);
  await page.getByText("100% of 50 faces explained").waitFor();
  await page.getByText("Made from plate 16, length 140, width 80").waitFor();
  const at = await fromAbove(page, 140);
  assert.equal((await drawn(page)).orange.count, 0);

  await button(page, /Rectangular pocket/).click();
  await isLit(page, at(8, 15), at(52, -15));

  await pick(page, at(62, 36.4));
  await selectedRow(page, "62, 32, 0").waitFor();
  await fact(page, "Sizes, mm").getByText("counterbore depth 6.5").waitFor();

  await button(page, "in").click();
  await fact(page, "Sizes, in").getByText("counterbore depth 0.2559").waitFor();
  await page.reload();
  await page.getByRole("heading", { name: "Counterbore Ø0.2598" }).waitFor();
  await selectedRow(page, "2.4409, 1.2598, 0").waitFor();
});

test("titles and sizes are the daemon's, in either unit", async (t) => {
  const model = await daemon.upload(example("drive-shaft"));
  const page = await open(t, { model });
  for (const unit of ["in", "mm"]) {
    await button(page, unit).click();
    const { features } = await daemon.call("FeatureService/Recognise", { modelId: model, inches: unit === "in" });
    const sent = features.map(({ title, sizes }) => {
      const others = sizes.filter(({ inTitle }) => !inTitle).map(({ text }) => text);
      return title[0].toUpperCase() + title.slice(1) + others.join(", ");
    });
    await eventually(async () => {
      assert.deepEqual(new Set(await page.locator(".row .words").allTextContents()), new Set(sent));
    });
  }
});

test("a user's kind is kept apart from a built-in one of its name", async (t) => {
  const page = await open(t);
  // No such kind can be taught: it is left over from a release that did not have the built-in one.
  await page.route("**/sidecad.v1.FeatureService/Recognise", async (route) => {
    const reply = await (await route.fetch()).json();
    reply.features.find(({ title }) => title === "through hole Ø4.5").custom = true;
    reply.legend.unshift({ label: "through_hole", title: "through hole", colour: "#ee3377", custom: true });
    await route.fulfill({ json: reply });
  });
  await drop(page, "motor-mount.step", text);
  await button(page, /Through hole Ø4\.5.*× 3/).waitFor();
  const swatches = button(page, /Through hole Ø4\.5/).locator(".swatch");
  const colours = await swatches.evaluateAll((all) => all.map((swatch) => getComputedStyle(swatch).backgroundColor));
  assert.deepEqual(colours, ["rgb(238, 51, 119)", "rgb(0, 119, 187)"]);
});

test("names from a file stay text", async (t) => {
  const name = "<img src=x onerror=alert(1)> & #1";
  const page = await open(t);
  await drop(page, `${name}.step`, text.replaceAll("motor mount", "<b>mount</b>"));
  await page.getByText("<b>mount</b>").waitFor();
  assert.equal(await page.locator("nav strong").textContent(), name);
  assert.equal(await page.locator("main b, nav img").count(), 0);
});

test("a file that is not STEP, a dead link and a silent daemon are each told in words", async (t) => {
  const page = await open(t, { model: "0".repeat(64) });
  assert.match(await page.getByRole("alert").textContent(), /model/i);
  await drop(page, "part.stl", "solid part\nfacet normal 0 0 1\nendsolid part\n");
  await page.getByText(/Could not take “part\.stl”: .*STL/).waitFor();

  await page.route("**/api/**", (route) => route.abort());
  await page.goto(`${daemon.url}/#model=${await daemon.upload(example("drive-shaft"))}`);
  await page.getByText("The daemon does not answer").waitFor();
  await page.unroute("**/api/**");
  await button(page, "Try again").click();
  await page.getByText("Mill-turn, bar Ø32 × 110 mm").waitFor();
});

test("an assembly is drawn with every instance", async (t) => {
  const model = await daemon.upload(join(ROOT, "tests/fixtures/assembly.stpZ"));
  const { parts, bodies } = await daemon.call("ModelService/Inspect", { modelId: model });
  const corners = parts.flatMap((part) =>
    part.instances.flatMap(({ transform: m }) =>
      part.bodies
        .flatMap((body) => [bodies[body].bounds.min, bodies[body].bounds.max])
        .map(({ x, y, z }) => [0, 4].map((row) => m[row] * x + m[row + 1] * y + m[row + 2] * z + m[row + 3])),
    ),
  );
  const [length, width] = [0, 1].map(
    (axis) => Math.max(...corners.map((c) => c[axis])) - Math.min(...corners.map((c) => c[axis])),
  );
  const page = await open(t, { model });
  await fromAbove(page, length);
  const { left, right, top, bottom } = (await drawn(page)).part;
  assert.ok(Math.abs((bottom - top) / (right - left) - width / length) < 0.01);
  assert.equal(await page.locator("canvas").getAttribute("data-draw-calls"), "2");
});

test("5,000 holes take four draw calls, and a click finds the right one", async (t) => {
  const page = await open(t, { model: await plate(daemon, 5000) });
  await drawn(page);
  await button(page, /Through hole Ø5.*× 5,000/).click();
  await button(page, /^No\. 1 /).waitFor();
  assert.ok((await page.locator(".row").count()) < 200);
  await button(page, /^No\. 100 /).click();
  const position = await fact(page, "Position").textContent();
  await button(page, "Zoom to").click();
  const { orange } = await eventually(async () => {
    const picture = await drawn(page);
    assert.ok(picture.orange.count > 2000);
    return picture;
  });
  assert.equal(await page.locator("canvas").getAttribute("data-draw-calls"), "4");

  await selectedRow(page, "No. 100").click();
  await pick(page, { x: (orange.left + orange.right) / 2, y: orange.top + 20 });
  await selectedRow(page, "No. 100").waitFor();
  assert.equal(await fact(page, "Position").textContent(), position);
});

test("a flat pattern follows the K-factor, and downloads as DXF", async (t) => {
  const page = await open(t, { view: "flat", model: await daemon.upload(example("sensor-bracket")), k: "0.5" });
  // 40 + 60 + 15 of straight wall, and two quarter turns on a neutral radius of 4.
  await page.locator(".flat").getByText("127.566 mm").waitFor();
  await page.getByLabel("K-factor").fill("0.25");
  await page.keyboard.press("Enter");
  await page.locator(".flat").getByText("125.996 mm").waitFor();
  await page.getByLabel("K convention").selectOption("din");
  await page.locator(".flat").getByText("125.21 mm").waitFor();
  await page.getByLabel("Use a bend table…").setInputFiles({
    name: "bends.csv",
    mimeType: "text/csv",
    buffer: Buffer.from("thickness,radius,angle,allowance\n2,3,90,6\n"),
  });
  await page.locator(".flat").getByText("127 mm").waitFor();

  await page.getByText("2: up 90°").click();
  await selectedRow(page, "2Up 90°").waitFor();
  await eventually(async () => assert.ok((await drawn(page)).orange.count > 0));
  assert.match(await downloaded(page, "Download DXF"), /BEND_UP/);
  await page.getByLabel("DXF of release 2000").check();
  assert.match(await downloaded(page, "Download DXF"), /LWPOLYLINE/);

  await page.goto(`${daemon.url}/#view=flat&model=${await daemon.upload(fixture("no_relief"))}`);
  await page.getByText("leaves to machine: 2 chamfers").waitFor();
  assert.match(await page.locator(".flat .machined.back").getAttribute("d"), /^M[^M]+L[^M]+$/);

  await page.goto(`${daemon.url}/#view=flat&model=${await daemon.upload(example("drive-shaft"))}`);
  assert.match(await page.getByRole("alert").textContent(), /sheet/);
});

test("a DXF is for the K-factor that was just typed, which stays through other views", async (t) => {
  const model = await daemon.upload(example("sensor-bracket"));
  const page = await open(t, { view: "flat", model });
  await fact(page, "Blank").waitFor();
  const unfolding = await hold(page, /Unfold/);
  await page.getByLabel("K-factor").fill("0,25");
  const saved = downloaded(page, "Download DXF");
  await unfolding.reached;
  await link(page, "Features").click();
  unfolding.release();
  assert.equal(await saved, (await daemon.call("SheetService/Unfold", { modelId: model, kFactor: 0.25 })).dxf);

  await link(page, "Library").click();
  await button(page, "All files").click();
  await link(page, /sensor-bracket|part\.step/)
    .first()
    .waitFor();
  await page.locator(`a[href*="${model}"]`).click();
  await link(page, "Flat pattern").click();
  await page.locator(".flat").getByText("125.996 mm").waitFor();

  await set(page, "K-factor", "soft");
  assert.match(await page.getByRole("alert").textContent(), /“soft” is no number/);
  assert.equal(await button(page, "Download DXF").count(), 0);
});

test("a guess looks like one", async (t) => {
  const page = await open(t, { model: await daemon.upload(fixture("clamp")) });
  await page.locator(".guess").click();
  await page.getByText("No test of its shape confirms this").waitFor();
  assert.equal(await page.locator(".guess").count(), 1);
});

// These tests follow one library from empty to taught, in order.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { button, drawn, eventually, example, fact, fromAbove, link, pick, rig } from "./rig.js";

const { daemon, open } = await rig(after);
const titles = (page) => page.locator(".tile > .title").allTextContents();

test("an empty server offers the examples, which are then listed with their pictures", async (t) => {
  const page = await open(t);
  await button(page, "Load the example parts").click();
  const all = ["bearing-flange", "drive-shaft", "motor-mount-b", "motor-mount", "sensor-bracket"];
  await eventually(async () => assert.deepEqual(await titles(page), all));
  await eventually(async () => {
    const widths = await page.locator(".tile img").evaluateAll((images) => images.map((image) => image.naturalWidth));
    assert.deepEqual(widths, Array(5).fill(384));
  });
  await page.getByLabel("Find by name").fill("SHAFT");
  await eventually(async () => assert.deepEqual(await titles(page), ["drive-shaft"]));

  await daemon.call("LibraryService/AddParts", {
    modelId: await daemon.upload(example("drive-shaft")),
    name: "spindle",
  });
  await button(page, "Duplicates").click();
  await eventually(async () => assert.deepEqual(await titles(page), ["drive-shaft", "spindle"]));
  await button(page, "Families").click();
  await page.getByRole("heading", { name: /2 parts like motor-mount/ }).waitFor();
  await button(page, "All files").click();
  await page.getByRole("link", { name: /sensor-bracket/ }).click();
  await button(page, /Stiffening flange/).waitFor();
});

test("the most similar part is the next revision, with the reason", async (t) => {
  const page = await open(t, { view: "similar", model: await daemon.upload(example("motor-mount")) });
  assert.match(await page.locator(".row").first().textContent(), /^motor-mount-b/);
  assert.match(await fact(page, "It adds").textContent(), /blind hole/);
  await eventually(async () => assert.ok((await drawn(page, 1)).orange.count > 0));
  await page.getByRole("link", { name: "List the changes" }).click();
  await button(page, /depth 10 → 12/).waitFor();
});

test("picked faces are found again, and taught as a feature", async (t) => {
  const page = await open(t, { view: "regions", model: await daemon.upload(example("motor-mount")) });
  const at = await fromAbove(page, 140);
  await pick(page, at(62, 36.4));
  await page.getByText("1 face picked").waitFor();
  const exact = page.locator(".row", { hasText: "the same" });
  await eventually(async () => assert.equal(await exact.count(), 4));
  await button(page, "In the library").click();
  await exact.filter({ hasText: "motor-mount-b" }).first().click();
  await page.getByRole("link", { name: "motor-mount-b" }).waitFor();

  await page.getByRole("link", { name: "Features" }).click();
  await button(page, /Rectangular pocket/).click();
  await page.getByRole("link", { name: "Find this shape elsewhere" }).click();
  await page.getByText("Teach it as a feature").click();
  await page.getByLabel("Name").fill("Cable pocket");
  await button(page, "Preview").click();
  await page.getByRole("heading", { name: /^It would rename \d places? in \d parts?$/ }).waitFor();
  await page.locator(".row", { hasText: "1 × rectangular pocket" }).first().waitFor();
  assert.deepEqual((await daemon.call("TemplateService/ListTemplates", {})).templates, []);
  await button(page, "Teach").dblclick();
  await link(page, "See this part's features").waitFor();
  assert.equal(await page.getByRole("alert").count(), 0);
  await link(page, "Similar").click();
  await link(page, "Regions").click();
  await page.getByText("9 faces picked").waitFor();
  await link(page, "Features").click();
  await button(page, /Cable pocket/).waitFor();
});

test("a search takes words in any order and outlasts Back, and a part can be removed", async (t) => {
  const page = await open(t);
  await page.getByLabel("Find by name").fill("mount motor");
  await eventually(async () => assert.deepEqual(await titles(page), ["motor-mount-b", "motor-mount"]));
  await link(page, /motor-mount-b/).click();
  await page.getByRole("heading", { name: "Features" }).waitFor();
  await page.goBack();
  await button(page, "Remove motor-mount-b").click();
  await eventually(async () => assert.deepEqual(await titles(page), ["motor-mount"]));
});

test("no list ends without a way on", async (t) => {
  const modelId = await daemon.upload(example("sensor-bracket"));
  for (let copy = 0; copy < 24; copy++) await daemon.call("LibraryService/AddParts", { modelId, name: `copy ${copy}` });
  const page = await open(t, { as: "duplicates" });
  await button(page, "Show more of 25").click();
  await link(page, /sensor-bracket/).click();
  await link(page, "Similar").click();
  await button(page, "Show more").click();
  await eventually(async () => assert.equal(await button(page, /^copy \d+/).count(), 24));
});

test("at 1024 px every tab and all of a long name are in sight, and a button stays legible", async (t) => {
  const name = `${"a long name that is the same for every part of this machine ".repeat(2)}no 17`;
  const page = await open(t, { view: "flat", model: await daemon.upload(example("sensor-bracket")), name });
  await page.setViewportSize({ width: 1024, height: 700 });
  await button(page, "Download DXF").hover();
  const cutOff = await page
    .locator(".bar :is(a, strong, button)")
    .evaluateAll((all) =>
      all
        .filter((it) => it.getBoundingClientRect().right > innerWidth || it.scrollWidth > it.clientWidth + 1)
        .map((it) => it.textContent),
    );
  assert.deepEqual(cutOff, []);
  const ground = await button(page, "Download DXF").evaluate((it) => getComputedStyle(it).backgroundColor);
  assert.ok(Number(ground.match(/\d+/)[0]) < 100, ground);
});

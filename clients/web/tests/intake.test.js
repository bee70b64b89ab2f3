import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { button, example, hold, link, rig } from "./rig.js";

const { daemon, open } = await rig(after);
const file = (name, part = "drive-shaft") => ({ name, mimeType: "text/plain", buffer: readFileSync(example(part)) });
const junk = (name) => ({ name, mimeType: "text/plain", buffer: Buffer.from("no STEP") });
const send = (page, ...files) => page.getByLabel("Open…").setInputFiles(files);
const namesIn = async (project) =>
  (await daemon.call("LibraryService/ListParts", {}, project)).parts.map(({ name }) => name);

test("a batch stays in the project that it was begun in", async (t) => {
  const page = await open(t, { project: "secret" });
  const upload = await hold(page, /UploadModel/);
  await send(page, file("a.step"), file("b.step", "motor-mount"));
  await upload.reached;
  await button(page, "Project: secret").click();
  await page.getByLabel("Project").fill("public");
  await button(page, "Apply").click();
  await button(page, "Project: public").waitFor();
  upload.release();
  await page.getByText("2 files for project secret: 2 added").waitFor();
  assert.deepEqual([await namesIn("secret"), await namesIn("public")], [["a.step", "b.step"], []]);
});

test("each batch keeps its account, and one that is cut off can be sent again", async (t) => {
  const page = await open(t, { project: "accounts" });
  await send(page, junk("first.step"), file("a.step"));
  await page.getByText("1 added, 1 not taken").waitFor();
  await page.route(/UploadModel/, (route) => route.abort(), { times: 1 });
  await send(page, file("a.step"), file("b.step"), file("c.step"));
  await page.getByText("0 added, 3 not taken").waitFor();
  await page.getByText("Could not take “c.step”: Not sent").waitFor();
  await button(page, "Send again").first().click();
  await page.getByText("2 added, 1 there already").waitFor();
  await page.getByText("Could not take “first.step”").waitFor();
});

test("a reload asks first, and then names the files that it dropped", async (t) => {
  const page = await open(t, { project: "reloaded" });
  await button(page, "All files").click();
  const upload = await hold(page, /UploadModel/, (route) => route.abort());
  await send(page, file("a.step"), file("b.step"));
  await upload.reached;
  await page.reload();
  assert.equal(page.questions.length, 1);
  await page.getByText("Could not take “b.step”: The page was reloaded").waitFor();
});

test("a slow upload leaves a later view alone", async (t) => {
  const page = await open(t, { model: await daemon.upload(example("sensor-bracket")) });
  const upload = await hold(page, /UploadModel/);
  await send(page, file("slow.step"));
  await link(page, "Flat pattern").click();
  upload.release();
  await page.getByText("“slow.step” is ready").waitFor();
  await page.getByRole("heading", { name: "Flat pattern" }).waitFor();
  await link(page, "Open it").click();
  await page.getByText("Mill-turn").waitFor();
});

test("a known file opens under its present name, and its earlier one is the most similar part", async (t) => {
  await daemon.call("LibraryService/AddParts", {
    modelId: await daemon.upload(example("bearing-flange"), "earlier.step"),
  });
  const page = await open(t);
  await send(page, file("later.step", "bearing-flange"));
  await link(page, "Similar").click();
  assert.equal(await page.locator("nav strong").textContent(), "later");
  await button(page, /earlier.*exact copy/).waitFor();
  await button(page, "Add to library").dblclick();
  await button(page, "Add to library").waitFor({ state: "detached" });
  assert.deepEqual(await namesIn(), ["earlier.step", "later.step"]);
});

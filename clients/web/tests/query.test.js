import assert from "node:assert/strict";
import { after, test } from "node:test";
import { button, drawn, eventually, example, fromAbove, isLit, link, rig, unfold } from "./rig.js";

const { daemon, open } = await rig(after);
const model = await daemon.upload(example("motor-mount"));
const node = (page, id) => page.locator(`.react-flow__node[data-id="${id}"]`);
const keeps = (page, id, text) => node(page, id).getByText(text).waitFor();

test("nodes are added, set and wired, and their survivors follow", async (t) => {
  const page = await open(t, { view: "query", model, text: "all = faces\nround = all | cylindrical\n" });
  await keeps(page, "all", "50 faces");
  await page.getByLabel("Add a node").selectOption("diameter");
  await page.getByLabel("Min", { exact: true }).fill("30");
  await keeps(page, "diameter_1", "1 face");
  await page.getByRole("heading", { name: "1 instance" }).waitFor();

  await page.locator('.react-flow__edge[data-id="diameter_1/0"]').dispatchEvent("click");
  await page.getByLabel("Editor").getByRole("button", { name: "Graph" }).focus();
  await page.keyboard.press("Delete");
  await keeps(page, "diameter_1", "Has a mistake");
  await node(page, "round").locator(".source").dragTo(node(page, "diameter_1").locator(".target"));
  await keeps(page, "diameter_1", "1 face");

  // The link holds the query although it is not saved.
  await page.reload();
  await keeps(page, "diameter_1", "1 face");
  await button(page, "Text").click();
  assert.match(await page.getByLabel("Query text").inputValue(), /diameter\(.*30/);
});

test("surviving edges are drawn on the part", async (t) => {
  const page = await open(t, {
    view: "query",
    model,
    text: "rims = edges | circular | diameter(38.1)\n",
    node: "rims",
  });
  await keeps(page, "rims", "2 edges");
  const at = await fromAbove(page, 140);
  await isLit(page, at(-49.05, 19.05), at(-10.95, -19.05));
});

test("a measure shows by its unit, whatever its name", async (t) => {
  const text = "taps = faces | cylindrical | diameter(5)\nmeasure rectangle_width = max(taps.diameter)\n";
  const page = await open(t, { view: "query", model, text });
  await button(page, /Rectangle width 5 mm/)
    .first()
    .waitFor();
  await button(page, "in").click();
  await button(page, /Rectangle width 0\.1969 in/)
    .first()
    .waitFor();
});

test("a mistake in the text gets its line and a suggestion", async (t) => {
  const page = await open(t, { view: "query", model, as: "text" });
  await page.getByRole("heading", { name: "16 instances" }).waitFor();
  await page.getByLabel("Query text").fill("all = faces\nround = all | cylindricl\n");
  assert.match(await page.getByRole("alert").textContent(), /^Line 2: .*cylindrical/);
  await eventually(async () => assert.equal((await drawn(page)).orange.count, 0));
});

test("every example runs, and a saved query becomes a kind of feature", async (t) => {
  const page = await open(t, { view: "query", model });
  const { queries } = await (await fetch(`${daemon.url}/examples`)).json();
  assert.ok(queries.length >= 3);
  for (const path of queries) {
    const name = path.replace(/^queries\/|\.query$/g, "").replaceAll("-", "_");
    const description = (await (await fetch(`${daemon.url}/examples/${path}`)).text()).match(/^description (.*)/)[1];
    await page.getByLabel("Open a query").selectOption(`example:${name}`);
    await page.getByText(description).waitFor();
    await page.getByRole("heading", { name: /^\d+ instances?$/ }).waitFor();
  }

  await page.getByLabel("Open a query").selectOption("new");
  await button(page, "Text").click();
  await eventually(async () => assert.equal(await page.getByLabel("Query text").inputValue(), "all = faces\n"));
  await page.getByLabel("Query text").fill("taps = features(blind_hole)\n");
  await page.getByRole("heading", { name: "2 instances" }).waitFor();
  await page.getByText("Save", { exact: true }).click();
  await page.getByLabel("Name").fill("Edge tap");
  await page.getByLabel("Recognise it as a feature").check();
  await button(page, "Save on the server").click();
  await page.getByText("Saved as edge_tap").waitFor();
  await page.getByRole("link", { name: "Features" }).click();
  await button(page, /Edge tap.*× 2/).waitFor();
});

const textOf = (page) => page.getByLabel("Query text").inputValue();

test("the graph cannot be edited over a mistake in the text, and undo brings a step back", async (t) => {
  const text = "all = faces\nround = all | (\n";
  const page = await open(t, { view: "query", model, text });
  await page.getByText("The text has a mistake").waitFor();
  assert.ok(await page.getByLabel("Add a node").isDisabled());
  await node(page, "all").click();
  await page.keyboard.press("Delete");
  await page.getByLabel("Open a query").selectOption("example:round_holes");
  await page.getByRole("heading", { name: "16 instances" }).waitFor();
  await button(page, "Undo").click();
  await button(page, "Text").click();
  assert.equal(await textOf(page), text);
  await page.keyboard.press("Control+Shift+Z");
  await page.getByRole("heading", { name: "16 instances" }).waitFor();
});

test("an unwired node outlasts a reload and another view", async (t) => {
  const page = await open(t, { view: "query", model, text: "all = faces\n" });
  await page.getByLabel("Add a node").selectOption("union");
  await keeps(page, "union_1", "Has a mistake");
  await page.reload();
  await keeps(page, "union_1", "Has a mistake");
  await link(page, "Features").click();
  await link(page, "Query").click();
  await keeps(page, "union_1", "Has a mistake");
});

test("a colleague's version is not saved over unasked, even after a reload", async (t) => {
  const save = (text) => daemon.call("QueryService/SaveQuery", { name: "shared", query: { text }, replace: true });
  const stored = async () => (await daemon.call("QueryService/GetQuery", { name: "shared" })).query.text;
  await save("all = faces\n");
  const page = await open(t, { view: "query", model, saved: "shared", as: "text" });
  await page.getByText("Saved as shared", { exact: true }).waitFor();
  await page.getByLabel("Query text").fill("mine = faces | planar\n");
  await save("theirs = faces\n");
  await page.reload();
  await button(page, "Save on the server").click();
  await page.getByText("Someone has saved another version").waitFor();
  await page.locator("button:enabled", { hasText: "Save on the server" }).waitFor();
  assert.equal(await stored(), "theirs = faces\n");
  await button(page, "Replace it with mine").click();
  await page.getByText("Saved as shared", { exact: true }).waitFor();
  assert.equal(await stored(), "mine = faces | planar\n");

  await button(page, "Remove").click();
  await eventually(() => assert.rejects(stored(), /shared/));
  assert.equal(await textOf(page), "mine = faces | planar\n");
});

test("a refused registration saves nothing, and an example that uses another can be saved", async (t) => {
  const names = async () => (await daemon.call("QueryService/ListQueries", {})).queries.map(({ name }) => name);
  const page = await open(t, { view: "query", model, text: "rims = edges | circular\n" });
  await unfold(page, "Save");
  await page.getByLabel("Name").fill("rims");
  await page.getByLabel("Recognise it as a feature").check();
  await button(page, "Save on the server").click();
  assert.match(await page.getByRole("alert").textContent(), /made of faces/);
  assert.ok(!(await names()).includes("rims"));
  await page.getByLabel("Recognise it as a feature").uncheck();
  await button(page, "Save on the server").click();
  await page.getByText("Saved as rims").waitFor();

  await page.getByLabel("Open a query").selectOption("example:dowel_pairs");
  await page.getByText("Dowel pairs: exactly").waitFor();
  await page.getByLabel("Name").fill("pocket");
  await page.getByLabel("Recognise it as a feature").check();
  await button(page, "Save on the server").click();
  await page.getByRole("alert").waitFor();
  assert.ok(!(await names()).includes("round_holes"));
  await page.getByLabel("Name").fill("Dowel pairs");
  await button(page, "Save on the server").click();
  await page.getByText("It uses the example round_holes, which is now saved too").waitFor();
  assert.ok((await names()).includes("dowel_pairs"));
});

test("an edit of the graph keeps every comment", async (t) => {
  const text = "# loose\n\nh = faces\n# why\ninstances h by surface # note\n# require h.count > 3\n";
  const page = await open(t, { view: "query", model, text });
  await page.getByLabel("Add a node").selectOption("planar");
  await keeps(page, "planar_1", "faces");
  await button(page, "Text").click();
  assert.deepEqual((await textOf(page)).match(/#.*/g).sort(), text.match(/#.*/g).sort());
});

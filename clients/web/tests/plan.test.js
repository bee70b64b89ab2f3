import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  button,
  downloaded,
  drawn,
  eventually,
  example,
  fact,
  fixture,
  fromAbove,
  hold,
  isLit,
  link,
  pick,
  rig,
  selectedRow,
  set,
  unfold,
} from "./rig.js";

const { daemon, open } = await rig(after);
const model = await daemon.upload(example("motor-mount"));

test("an operation lights its faces and its node in the precedence graph", async (t) => {
  const plan = await daemon.call("PlanService/Plan", { modelId: model });
  const { features } = await daemon.call("FeatureService/Recognise", { modelId: model });
  const operations = plan.setups.flatMap((setup) => setup.operations);
  const pocket = features.find(({ kind }) => kind === "pocket");
  const milling = operations.find(({ featureIds }) => String(featureIds) === pocket.id);

  const page = await open(t, { view: "plan", model, as: "precedence" });
  await page.locator(`.react-flow__node[data-id="${milling.number}"]`).click();
  await selectedRow(page, milling.tool).waitFor();
  assert.equal(await page.locator(".operation").count(), operations.length);
  assert.equal(await page.locator(".react-flow__edge").count(), plan.precedences.length);
  const at = await fromAbove(page, 140);
  await isLit(page, at(8, 15), at(52, -15));
  assert.ok((await downloaded(page, "CSV")).includes(milling.tool));
  assert.ok((await downloaded(page, "Estimate")).includes(plan.cost.toFixed(2)));
  assert.ok((await fact(page, "Stock").textContent()).includes(plan.stock.title));
  const others = plan.routes.filter((route) => !route.chosen);
  await unfold(page, "other route");
  await eventually(async () => assert.equal(await page.locator(".route").count(), others.length));
});

const costOn = async (page) => Number.parseFloat(await page.locator(".figures dd").first().textContent());
const settled = (page) => page.locator("button:enabled", { hasText: /^Approve$/ }).waitFor();
const operation = (page, text) => page.locator(".operation > .row", { hasText: text });

async function annotate(page, callouts) {
  await page.getByLabel("Callouts").fill(callouts);
  await button(page, "Plan again").dblclick();
}

test("callouts are marked and listed, and each is cleared by itself", async (t) => {
  const page = await open(t, { view: "plan", model });
  const before = await costOn(page);
  await pick(page, (await fromAbove(page, 140))(30, 0));
  await page.getByRole("heading", { name: /^Annotate face #/ }).waitFor();
  await annotate(page, "very smooth");
  assert.match(await page.getByRole("alert").textContent(), /very smooth/);

  await annotate(page, "Ra 1.6; flatness 0.05");
  await button(page, "Clear flatness 0.05").dblclick();
  await eventually(async () => assert.deepEqual(await page.locator(".chips li").allTextContents(), ["Ra 1.6×"]));
  await eventually(async () => assert.ok((await costOn(page)) > before));
  await pick(page, { x: 5, y: 5 });
  await button(page, /^Ra 1\.6.*1 face/).waitFor();
  assert.ok((await drawn(page)).purple.count > 100);

  await annotate(page, "material: unobtainium");
  await page.getByText("Check the material: the shop has no material `unobtainium`").waitFor();
  await annotate(page, "material: AlMgSi1; Ra 3.2");
  await button(page, "Clear Ra 3.2").click();
  await eventually(async () => assert.equal(await page.locator(".chips li").count(), 1));
  await eventually(async () => assert.equal(await fact(page, "Material").textContent(), "AlMgSi1, at 2.7 g/cm³"));
  await button(page, /^Clear material/).click();
  await button(page, /^Ra 1\.6.*1 face/).click();
  await button(page, "Clear Ra 1.6").click();
  await eventually(async () => assert.equal(await costOn(page), before));
  assert.equal(await page.getByRole("alert").count(), 0);
});

test("a click on a blind hole's floor means the hole", async (t) => {
  const jig = await daemon.upload(fixture("jig-a"));
  const page = await open(t, { view: "plan", model: jig, body: 0 });
  await pick(page, (await fromAbove(page, 100))(20, 0));
  await page.getByRole("heading", { name: "Annotate the blind hole Ø20" }).waitFor();
  await annotate(page, "H7");
  await operation(page, /Ø20 H7/)
    .first()
    .waitFor();
  await page.getByLabel("Only the floor").check();
  await page.getByRole("heading", { name: /^Annotate face #/ }).waitFor();
});

test("the rows add up to the total, as the CSV's do", async (t) => {
  const page = await open(t, { view: "plan", model, quantity: 7 });
  const total = Math.round(100 * (await costOn(page)));
  const cents = (texts) => texts.reduce((sum, text) => sum + Math.round(100 * Number.parseFloat(text)), 0);
  assert.equal(cents(await page.locator(".routing :is(.charge, .operation > .row) .aside").allTextContents()), total);
  assert.equal(cents(await page.locator("dt:text-matches(' a (batch|part)$') + dd").allTextContents()), total);
  const [head, ...rows] = (await downloaded(page, "CSV"))
    .trim()
    .split("\n")
    .map((row) => row.replace(/"[^"]*"/g, "").split(","));
  assert.equal(cents(rows.map((row) => row[head.indexOf("cost")])), total);
});

test("a plan that a colleague has outdated is neither downloaded nor approved", async (t) => {
  const modelId = await daemon.upload(fixture("blind_steps"));
  const page = await open(t, { view: "plan", model: modelId });
  for (const [material, action] of [
    ["aluminium", "Set-up sheets"],
    ["brass", "Approve"],
  ]) {
    await settled(page);
    await daemon.call("AnnotationService/SetAnnotations", { modelId, annotations: [{ material }] });
    await button(page, action).click();
    await fact(page, "Stock").getByText(material).waitFor();
  }
  assert.equal(await page.getByRole("alert").filter({ hasText: "no longer the plan" }).count(), 2);
  await assert.rejects(daemon.call("PlanService/GetApprovedPlan", { modelId }), /no approved plan/);
});

test("an approved plan opens as it was, with its documents, whatever has changed since", async (t) => {
  const modelId = await daemon.upload(example("bearing-flange"));
  const { toml } = (await daemon.call("ShopService/GetShop", {})).shop;
  const saveShop = (text) =>
    daemon.call("ShopService/SaveShop", { name: "own", file: Buffer.from(text).toString("base64") });
  await saveShop(toml);
  const page = await open(t, { view: "plan", model: modelId, quantity: 25, shop: "own", seconds: 1 });
  await settled(page);
  const [cost, sheets] = [await fact(page, "Cost of 25").textContent(), await downloaded(page, "Set-up sheets")];
  await button(page, "Approve").dblclick();
  await page.getByRole("heading", { name: "Approved plan" }).waitFor();
  assert.equal(await page.getByRole("alert").count(), 0);

  await saveShop(toml.replace('"EUR"', '"USD"'));
  const later = await open(t, { view: "plan", model: modelId });
  assert.equal(await fact(later, "Cost of 25").textContent(), cost);
  const [before, after] = (await downloaded(later, "Set-up sheets")).split(/<h1 class="alarm">STALE.*\n/);
  assert.ok(after && before + after === sheets);
  await later.getByText(/It is stale.*the shop “.*” has changed/).waitFor();
  await button(later, "Revise it").click();
  await fact(later, "Cost of 25").getByText("USD").waitFor();
  await later.getByText(`Another plan is the approved one: 25 for ${cost}`).waitFor();
  await button(later, "Open it").click();
  await button(later, "Withdraw").click();
  await later.getByRole("heading", { name: "New plan" }).waitFor();
});

test("a reused plan is approved with its changed steps and warnings as they were", async (t) => {
  await daemon.call("PlanService/ApprovePlan", { plan: await daemon.call("PlanService/Plan", { modelId: model }) });
  const page = await open(t, { view: "plan", model: await daemon.upload(example("motor-mount-b")), reuse: 1 });
  await settled(page);
  const shown = () => page.locator(".operation, .notice.warning summary").allTextContents();
  const before = await shown();
  assert.deepEqual(
    new Set((await operation(page, /Drill/).allTextContents()).map((row) => row.includes("reused"))),
    new Set([true, false]),
  );
  await button(page, "Approve").click();
  await page.getByRole("heading", { name: "Approved plan" }).waitFor();
  assert.deepEqual(await shown(), before);
  await button(page, "Stock").click();
  await page.getByRole("slider").waitFor();
  await link(page, /alike/).click();
  await page.getByText("It was approved without its documents").waitFor();
  await daemon.call("PlanService/DeleteApprovedPlan", { modelId: model });
});

test("a plan with unmade work is approved only on a yes, and shows in red what it leaves", async (t) => {
  const modelId = await daemon.upload(fixture("awkward"));
  const page = await open(t, { view: "plan", model: modelId, as: "stock" });
  page.agrees = false;
  await button(page, "Approve").click();
  assert.match(page.questions.join(), /INCOMPLETE.*No tool reaches/s);
  await assert.rejects(daemon.call("PlanService/GetApprovedPlan", { modelId }), /no approved plan/);
  assert.ok((await drawn(page)).red.count > 0);
  await page.getByRole("slider").fill("0");
  await eventually(async () => assert.equal((await drawn(page)).red.count, 0));
});

test("the slider cuts the stock, operation by operation", async (t) => {
  const page = await open(t, { view: "plan", model, as: "stock" });
  await page.getByRole("slider").fill("0");
  await page.getByText("The blank", { exact: true }).waitFor();
  assert.equal((await drawn(page)).orange.count, 0);
  await operation(page, /Rough pocket/).click();
  await page.getByText(/^After \d+: Rough pocket/).waitFor();
  await button(page, "Top").click();
  const { left, right, top, bottom } = (await drawn(page)).orange;
  assert.ok(Math.abs((right - left) / (bottom - top) - 44 / 30) < 0.1);
  await page.getByRole("slider").press("ArrowRight");
  assert.equal(await selectedRow(page, /Rough pocket/).count(), 0);
});

test("another route is planned, and a machine is taken out", async (t) => {
  const page = await open(t, { view: "plan", model: await daemon.upload(fixture("thick_plate")) });
  await unfold(page, "other route");
  await button(page, "Plan milling").first().click();
  await fact(page, "Route").getByText("Milling").waitFor();
  await settled(page);
  const centres = () => page.locator(".setup > .row .aside").allTextContents();
  const mill = (await centres()).find((code) => code.startsWith("VMC"));
  await unfold(page, "Machines");
  await page.getByLabel(mill, { exact: true }).uncheck();
  await eventually(async () => assert.ok(!(await centres()).includes(mill) && (await centres()).length > 0));
  await button(page, "Weigh all routes").click();
  await eventually(async () => assert.doesNotMatch(await fact(page, "Route").textContent(), /Milling/));
});

test("edits are priced, stay with their operations, and can be taken back", async (t) => {
  const page = await open(t, { view: "plan", model });
  await operation(page, "Finish pocket").click();
  await set(page, "Minutes for each part", "7,5");
  await operation(page, /Finish pocket.*7\.5 min a part.*edited/).waitFor();
  await set(page, "Tool", "tap M6");
  assert.match(await page.getByRole("alert").textContent(), /edit 2/i);
  await button(page, "Take back").last().click();
  await page.getByText("Add an operation after it").click();
  await set(page, "What to do", "Wash");
  await operation(page, "Wash").click();
  await page.getByLabel("Move it after").selectOption({ index: 3 });
  await button(page, "Move").click();
  await eventually(async () => assert.match(await page.locator(".operation").nth(2).textContent(), /Wash/));
  await operation(page, "Inspect").click();
  await button(page, "Remove the operation").click();
  await eventually(async () => assert.equal(await operation(page, "Inspect").count(), 0));

  // A fit brings operations of its own, and so numbers the plan anew.
  const { features } = await daemon.call("FeatureService/Recognise", { modelId: model });
  const featureIds = features.filter(({ title }) => title === "through hole Ø4.5").map(({ id }) => id);
  await daemon.call("AnnotationService/SetAnnotations", {
    modelId: model,
    annotations: [{ featureIds, callouts: ["H7"] }],
  });
  await link(page, "Features").click();
  await page.reload();
  const planning = await hold(page, /PlanProgressively/);
  await link(page, "Plan").click();
  await page.getByRole("heading", { name: "4 edits" }).waitFor();
  assert.ok(await button(page, "Approve").isDisabled());
  planning.release();
  await operation(page, /Ream/).waitFor();
  await operation(page, /Finish pocket.*7\.5 min a part/).waitFor();
  await daemon.call("AnnotationService/ClearAnnotations", { modelId: model });
});

test("a revision is the approved plan with its edits, which can be taken back and are not lost", async (t) => {
  const modelId = await daemon.upload(example("sensor-bracket"));
  const page = await open(t, { view: "plan", model: modelId, quantity: 30, k: 0.3 });
  await operation(page, "Inspect").click();
  await set(page, "Minutes for each part", "3");
  await operation(page, /Inspect.*edited/).waitFor();
  await settled(page);
  const rows = await page.locator(".routing .row").allTextContents();
  await button(page, "Approve").click();
  await button(page, "New plan").click();
  await settled(page);
  assert.equal(await page.getByLabel("Edits").count(), 0);

  const other = await open(t, { view: "flat", model: modelId });
  await other.getByText("the approved plan's bend allowances").waitFor();
  await other.getByText("K 0.3").first().waitFor();
  await link(other, "Plan").click();
  await annotate(other, "ISO 2768-m");
  await other.getByRole("heading", { name: "Revised plan" }).waitFor();
  await button(other, /^Clear/).click();
  await eventually(async () => assert.deepEqual(await other.locator(".routing .row").allTextContents(), rows));
  await button(other, "Take back").dblclick();
  await button(other, "Open it").click();
  other.agrees = false;
  await button(other, "Revise it").click();
  await button(other, "Back to your draft").click();
  await settled(other);
  assert.equal(await operation(other, /edited/).count(), 0);
});

test("an approval that fails after the user has gone on is told", async (t) => {
  const page = await open(t, { view: "plan", model: await daemon.upload(example("drive-shaft")) });
  const approval = await hold(page, /ApprovePlan/, (route) => route.abort());
  await button(page, "Approve").click();
  await link(page, "Features").click();
  approval.release();
  await page.getByRole("alert").getByText("What you began in another view has failed").waitFor();
});

test("neither Back nor a plain link loses a draft", async (t) => {
  const modelId = await daemon.upload(example("drive-shaft"));
  const page = await open(t, { model: modelId, quantity: 30 });
  await link(page, "Plan").click();
  await unfold(page, "Batch");
  await set(page, "Quantity", "75");
  await page.goBack();
  await link(page, "Plan").click();
  await fact(page, "Cost of 75").waitFor();
  await link(page, "Library").click();
  await page.goto(`${daemon.url}/#view=plan&model=${modelId}`);
  await fact(page, "Cost of 75").waitFor();

  // A link with settings shows what its sender sees.
  await page.goto(`${daemon.url}/#view=plan&model=${modelId}&sharp=1`);
  await fact(page, "Cost of 1").waitFor();
  await page.goto(`${daemon.url}/#view=plan&model=${modelId}&quantity=2`);
  await fact(page, "Cost of 2").waitFor();
  await button(page, "Bring mine back").first().click();
  await fact(page, "Cost of 75").waitFor();
  assert.doesNotMatch(page.url(), /sharp/);
});

test("a blank that a colleague's approval has outdated is not downloaded, and a revision takes a new K", async (t) => {
  const modelId = await daemon.upload(fixture("bracket"));
  const approve = async (request) =>
    daemon.call("PlanService/ApprovePlan", { plan: await daemon.call("PlanService/Plan", request), request });
  const page = await open(t, { view: "flat", model: modelId });
  await page.getByText("K 0.44").first().waitFor();
  await approve({ modelId, kFactor: 0.4, material: "6061" });
  await button(page, "Download DXF").click();
  await page.getByRole("alert").getByText("The approved plan has changed").waitFor();
  await page.getByText("the approved plan's bend allowances").waitFor();
  await set(page, "K-factor", "0.5");
  await page.getByText("is not the approved plan's").waitFor();
  await link(page, "Plan").click();
  await button(page, "Revise it").click();
  await page.getByText("Bend allowances: K 0.5").waitFor();
  await page.getByText("As approved, it has the material 6061").waitFor();

  // What is approved takes the place of all that was typed, so a later approval leads again.
  await button(page, "Approve").click();
  await page.getByRole("heading", { name: "Approved plan" }).waitFor();
  await approve({ modelId, kFactor: 0.33 });
  await page.reload();
  await link(page, "Flat pattern").click();
  await page.getByText("K 0.33").first().waitFor();
  assert.equal(await page.getByLabel("K-factor").inputValue(), "");
});

async function saveBenders(k) {
  const { toml } = (await daemon.call("ShopService/GetShop", {})).shop;
  const file = Buffer.from(`${toml}\n[bending]\nk_factor = ${k}\n`).toString("base64");
  await daemon.call("ShopService/SaveShop", { name: "benders", file });
}

test("a blank is developed as the shop's plan has it", async (t) => {
  await saveBenders(0.38);
  const page = await open(t, { view: "flat", model: await daemon.upload(fixture("channel")), shop: "benders" });
  await page.getByText("K 0.38").first().waitFor();
  await saveBenders(0.3);
  await button(page, "Download DXF").click();
  await page.getByRole("alert").getByText("The shop or the annotations have changed").waitFor();
  await page
    .getByText(/K 0\.3$/)
    .first()
    .waitFor();
});

test("a revision's blank is the revision's, and its K outlasts a colleague's withdrawal", async (t) => {
  await saveBenders(0.3);
  const request = { modelId: await daemon.upload(fixture("channel")), shop: "benders" };
  await daemon.call("PlanService/ApprovePlan", { plan: await daemon.call("PlanService/Plan", request), request });
  const page = await open(t, { view: "plan", model: request.modelId });
  await button(page, "Revise it").click();
  await unfold(page, "Batch");
  await page.getByLabel("Shop").selectOption("default");
  await link(page, "Flat pattern").click();
  await page.getByText("K 0.44").first().waitFor();
  await page.getByText("is not the approved plan's").waitFor();
  await set(page, "K-factor", "0.5");
  await daemon.call("PlanService/DeleteApprovedPlan", { modelId: request.modelId });
  await page.reload();
  await page
    .getByText(/K 0\.5$/)
    .first()
    .waitFor();
  await link(page, "Plan").click();
  await page.getByText("The plan that you were revising has been withdrawn").waitFor();
  assert.equal(await fact(page, "Bends").textContent(), "K 0.5");
});

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { button, downloaded, eventually, example, fact, fromAbove, isLit, pick, rig, selectedRow } from "./rig.js";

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
  assert.equal(await page.locator("details", { hasText: "other route" }).locator("p").count(), others.length);
});

test("a face that is annotated is planned again, and a plan can be approved", async (t) => {
  const page = await open(t, { view: "plan", model });
  const cost = async () => Number.parseFloat(await fact(page, "Cost of 1").textContent());
  const before = await cost();
  await pick(page, (await fromAbove(page, 140))(30, 0));
  await page.getByRole("heading", { name: /^Annotate face #/ }).waitFor();
  await page.getByLabel("Callouts").fill("very smooth");
  await button(page, "Plan again").click();
  assert.match(await page.getByRole("alert").textContent(), /very smooth/);

  await page.getByLabel("Callouts").fill("Ra 1.6");
  await button(page, "Plan again").click();
  await page.locator(".chips").getByText("Ra 1.6").waitFor();
  await eventually(async () => assert.ok((await cost()) > before));
  await button(page, "Clear").click();
  await eventually(async () => assert.equal(await cost(), before));

  await pick(page, { x: 5, y: 5 });
  await page.getByRole("heading", { name: "Annotate the whole part" }).waitFor();
  await page.getByLabel("Callouts").fill("material: unobtainium");
  await button(page, "Plan again").click();
  await page.getByText("Check the material: the shop has no material `unobtainium`").waitFor();
  await page.getByLabel("Callouts").fill("material: AlMgSi1");
  await button(page, "Plan again").click();
  await eventually(async () => assert.match(await fact(page, "Stock").textContent(), /^aluminium/));
  assert.equal(await fact(page, "Material").textContent(), "AlMgSi1, at 2.7 g/cm³");
  await button(page, "Clear").click();
  await eventually(async () => assert.equal(await cost(), before));

  await button(page, "Approve").click();
  assert.ok((await fact(page, "Approved").textContent()).includes(before.toFixed(2)));
});

// Every view on an assembly: a base, an angle and two spacers, of which one has moved in the second revision.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  button,
  downloaded,
  drawn,
  eventually,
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
} from "./rig.js";

const { daemon, open } = await rig(after);
const [model, target] = [
  await daemon.upload(fixture("jig-a"), "jig-a"),
  await daemon.upload(fixture("jig-b"), "jig-b"),
];
for (const modelId of [model, target]) await daemon.call("LibraryService/AddParts", { modelId });

/** The first revision reaches from x = −110 to 90. */
async function onJig(page) {
  const at = await fromAbove(page, 200);
  return (x, y) => at(x + 10, y);
}

test("a part is found, lit and isolated, and there is a way back", async (t) => {
  const page = await open(t, { view: "assembly", model });
  const at = await onJig(page);
  await pick(page, at(87, 20));
  await selectedRow(page, "spacer× 2").waitFor();
  await isLit(page, at(70, 30), at(90, -30));

  await page.getByLabel("Find a part").fill("block BASE");
  assert.deepEqual(await page.locator(".row .title").allTextContents(), ["base block"]);
  await button(page, /base block/).click();
  await isLit(page, at(-50, 30), at(50, -30));
  await link(page, "Open it by itself").click();
  await button(page, /Blind hole Ø20/).waitFor();
  assert.equal(await page.locator(".body").count(), 1);
  await link(page, "jig-a").click();
  await page.getByText("3 different bodies").waitFor();
});

test("a selected row unfolds its body, even one that the user has folded", async (t) => {
  const page = await open(t, { model });
  const at = await onJig(page);
  await pick(page, at(20, 0));
  await selectedRow(page, "Blind hole").waitFor();
  await page.locator("summary", { hasText: "base block" }).click();
  await pick(page, at(-40, 20));
  await selectedRow(page, "No. 1").waitFor();
});

test("an occurrence in another body of the file is shown there", async (t) => {
  const { features } = await daemon.call("FeatureService/Recognise", { modelId: model, body: 0 });
  const faces = features.find(({ title }) => title === "through hole Ø8").faces.join(".");
  const page = await open(t, { view: "regions", model, body: 0, faces });
  await button(page, /^\d+ spacer/).click();
  await link(page, "spacer").waitFor();
  await drawn(page, 1);
  await eventually(async () => assert.equal(await page.locator("canvas").nth(1).getAttribute("data-draw-calls"), "4"));
});

test("two parts of one file are compared, and not their files", async (t) => {
  const page = await open(t, { view: "similar", model, body: 0 });
  await button(page, /spacer, in jig-a/).click();
  await link(page, "List the changes").click();
  await page.getByText("Not comparable").waitFor();
  assert.equal(await fact(page, "Target").textContent(), "jig-a - spacer");
  await link(page, "Features").click();
  await link(page, "Compare").click();
  await page.getByLabel("Body", { exact: true }).selectOption("sensor angle");
  await page.getByLabel("Body of the target").selectOption("sensor angle");
  await page.getByRole("heading", { name: "No changes" }).waitFor();
  assert.match(await downloaded(page, "Download report"), /jig-a - sensor angle/);
});

test("a file's tile shows the whole assembly, and not its first body", async (t) => {
  const page = await open(t, { as: "files" });
  const shown = await page.locator(`a[href*="${model}"] img`).getAttribute("src");
  const { png } = await daemon.call("LibraryService/DrawThumbnail", { modelId: model, body: 0, width: 384 });
  assert.ok(!shown.endsWith(png));
  const whole = await daemon.call("LibraryService/DrawThumbnail", { modelId: model, wholeModel: true, width: 384 });
  assert.ok(shown.endsWith(whole.png));
});

test("a moved instance is lit, and its twin is not", async (t) => {
  const page = await open(t, { view: "compare", model, target });
  await page.getByRole("heading", { name: "1 change" }).waitFor();
  await button(page, /Part spacer.*moved by 15/).click();
  const at = await onJig(page);
  await isLit(page, at(70, 30), at(90, 10));
});

test("the views of one body choose it, and keep the K-factor for the next", async (t) => {
  const page = await open(t, { view: "flat", model });
  await page.getByRole("heading", { name: "1 bend" }).waitFor();
  await set(page, "K-factor", "0.3");
  await page.getByLabel("Body").selectOption("spacer");
  assert.match(await page.getByRole("alert").textContent(), /cannot be unfolded/);
  await link(page, "Plan").click();
  await fact(page, "Route").getByText("Turning").waitFor();
  await page.getByLabel("Body").selectOption("sensor angle");
  await page.getByText("Bend allowances: K 0.3").waitFor();
  await button(page, "Approve").click();
  await page.getByRole("heading", { name: "Approved plan" }).waitFor();
  const { approved } = await daemon.call("PlanService/GetApprovedPlan", { modelId: model, body: 1 });
  assert.deepEqual(
    approved.plan.bends.map(({ kFactor }) => kFactor),
    [0.3],
  );

  await link(page, "Query").click();
  await page.getByLabel("Body").selectOption("base block");
  await page.getByRole("heading", { name: "2 instances" }).waitFor();
  await page.getByLabel("Body").selectOption("The whole assembly");
  await page.getByRole("heading", { name: "3 instances" }).waitFor();
});

for (const [view, method, answer, more] of [
  ["assembly", /Inspect/, "3 different bodies"],
  ["features", /Recognise/, "Blind hole Ø20"],
  ["compare", /Compare$/, "moved by 15", { target }],
  ["plan", /PlanProgressively/, "Cost of 1", { body: 2 }],
  ["plan", /PlanWithStock/, "Cost of 1", { body: 2, as: "stock" }],
  ["plan", /GetApprovedPlan/, "Cost of 1", { body: 2 }],
  ["flat", /Unfold/, "1 bend"],
  ["similar", /SearchParts/, "exact copy"],
  ["regions", /MatchRegion/, /\d occurrence/, { faces: 224 }],
  ["query", /RunQuery/, "3 instances"],
  ["library", /ListParts/, "sensor angle", { model: "" }],
]) {
  test(`${view} says that ${method.source} is slow or has failed, and goes on`, async (t) => {
    const page = await open(t, { as: "files" });
    const call = await hold(page, method, (route) => route.abort());
    await page.goto(`${daemon.url}/#${new URLSearchParams({ view, model, ...more })}`);
    await page.getByRole("status").first().waitFor();
    assert.equal(await page.getByText(answer).count(), 0);
    call.release();
    await page.getByText("The daemon does not answer").first().waitFor();
    await page.unroute(method);
    await button(page, "Try again").first().click();
    await page.getByText(answer).first().waitFor();
  });
}

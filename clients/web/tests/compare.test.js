// Comparing two revisions: the lines, their colours and balloons, and what is copied or downloaded.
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
  isLit,
  pick,
  rig,
  selectedRow,
  set,
} from "./rig.js";

const { daemon, open } = await rig(after);
const model = await daemon.upload(example("motor-mount"), "mount-a.step");
const target = await daemon.upload(example("motor-mount-b"), "mount-b.step");
const compare = (more) => daemon.call("CompareService/Compare", { referenceId: model, targetId: target, ...more });
const { lines, overall } = await compare();
const numberOf = (text) => 1 + lines.findIndex((line) => line.text.includes(text));
const balloon = (page, text) => button(page, `Balloon ${numberOf(text)}`);

/** The two mounts, with the daemon's reply changed by `edit`. */
async function openEdited(t, edit) {
  const page = await open(t);
  await page.route(/CompareService\/Compare$/, async (route) => {
    const reply = await (await route.fetch()).json();
    edit(reply);
    await route.fulfill({ json: reply });
  });
  await page.goto(`${daemon.url}/#view=compare&model=${model}&target=${target}`);
  return page;
}

async function copied(page) {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await button(page, /Copy lines/).click();
  await button(page, "Copy lines ✓").waitFor();
  return page.evaluate(() => (window.clipboard ?? navigator.clipboard).readText());
}

test("a revision from another coordinate system is lined up, and the daemon's lines are listed", async (t) => {
  const page = await open(t, { view: "compare", model });
  await page.getByText("Compare it with which part?").waitFor();
  await page.getByLabel("Open…").setInputFiles(example("motor-mount-b"));
  await page.getByText(overall.text).waitFor();
  assert.deepEqual(
    await page.locator(".row > :not(.aside)").allTextContents(),
    lines.flatMap(({ text, place }, index) => [String(index + 1), text + place]),
  );

  // Turning one view turns the other.
  const at = await fromAbove(page, 140);
  const [before, after] = [await drawn(page, 0), await drawn(page, 1)];
  for (const side of ["top", "bottom", "right"]) assert.ok(Math.abs(before.part[side] - after.part[side]) < 3, side);
  await pick(page, at(20, -8));
  await selectedRow(page, "depth 10 → 12").waitFor();

  await button(page, "Overlay").click();
  const overlaid = await fromAbove(page, 140);
  await isLit(page, overlaid(8, 15), overlaid(52, -15), "red");
  assert.match(await downloaded(page, "Download report"), /depth 10 → 12/);

  await button(page, "in").click();
  await selectedRow(page, "depth 0.3937 → 0.4724").waitFor();
});

test("a new hole is removed material, and a filled one is added material", async (t) => {
  const page = await open(t, { view: "compare", model, target });
  await page.getByText("Material removed").waitFor();
  for (const [text, side, shown, absent] of [
    ["Ø6", 1, "red", "blue"],
    ["Ø5", 0, "blue", "red"],
  ]) {
    await page.locator(".row", { hasText: text }).click();
    await eventually(async () => {
      const colours = await drawn(page, side);
      assert.deepEqual([colours[shown].count > 0, colours[absent].count], [true, 0]);
    });
  }
});

test("a balloon points at its line's faces on both sides, and selects the line", async (t) => {
  const page = await open(t, { view: "compare", model, target });
  await balloon(page, "Ø6").click();
  await selectedRow(page, "Ø6").waitFor();
  await balloon(page, "Ø6").click();
  assert.equal(await selectedRow(page).count(), 0);

  const at = await fromAbove(page, 140);
  const pocket = lines[numberOf("depth 10 → 12") - 1].reference.balloon;
  const wanted = at(pocket.x, pocket.y);
  for (const viewer of await page.locator(".balloons").all()) {
    const tips = await viewer
      .locator("g:not(.behind) circle")
      .evaluateAll((all) => all.map(({ cx, cy }) => [cx.baseVal.value, cy.baseVal.value]));
    assert.ok(tips.some(([x, y]) => Math.hypot(x - wanted.x, y - wanted.y) < 4));
  }
  // The hole in the side cannot be seen from above.
  assert.ok(await page.locator(".balloons").first().locator(".behind").count());

  await button(page, "Overlay").click();
  await eventually(async () => assert.equal(await button(page, /^Balloon/).count(), lines.length));
});

test("balloons of one point do not cover each other, and details show under the selected line", async (t) => {
  const page = await openEdited(t, (reply) => {
    const [first] = reply.lines;
    reply.lines = Array.from({ length: 12 }, (_, index) => ({ ...first, details: [`<b>detail</b> ${index + 1}`] }));
  });
  for (let number = 1; number <= 12; number++) {
    await button(page, `Balloon ${number}`).first().click();
    await page.getByText(`<b>detail</b> ${number}`, { exact: true }).waitFor();
    assert.equal(await page.locator(".particulars").count(), 1);
  }
});

test("a doubtful pose is said above the lines, over the picture and in what is copied", async (t) => {
  const page = await openEdited(t, (reply) => {
    Object.assign(reply.registration, { method: "REGISTRATION_METHOD_OVERLAP", overlap: 0.6, doubtful: true });
    reply.cautions = ["Other poses fit nearly as well"];
  });
  await page.locator(".panel .notice.error", { hasText: "Other poses fit nearly as well" }).waitFor();
  await page.locator(".viewer").getByText("Doubtful pose").waitFor();
  assert.match(await copied(page), /\nOther poses fit nearly as well\n1\. /);
});

test("what was not compared is copied with the lines", async (t) => {
  const page = await openEdited(t, (reply) => {
    reply.diagnostics = [{ message: "the target has no PMI that can be read" }];
  });
  await page.getByText(overall.text).waitFor();
  assert.match(await copied(page), /\nWarning: the target has no PMI that can be read\n1\. /);
});

test("the change in routing and cost is shown, copied and downloaded on request", async (t) => {
  const { summary } = (await compare({ routing: { quantity: 25 } })).routing;
  const page = await open(t, { view: "compare", model, target });
  await page.getByText(overall.text).waitFor();
  assert.ok(!(await downloaded(page, "Download report")).includes("Routing and cost"));
  await page.getByLabel("routing and cost").check();
  await set(page, "Quantity", "some");
  assert.match(await page.getByRole("alert").textContent(), /“some” is no number/);
  assert.ok(await button(page, "Download report").isDisabled());
  await set(page, "Quantity", "25");
  await eventually(async () => assert.deepEqual(await page.locator(".routing-change li").allTextContents(), summary));
  assert.ok((await copied(page)).endsWith(`${summary.join("\n")}\n`));
  assert.ok((await downloaded(page, "Download report")).includes(summary[0]));
});

test("a changed tolerance is a line, and lights its face", async (t) => {
  const model = await daemon.upload(fixture("blind_steps"));
  const target = await daemon.upload(fixture("blind_steps-nurbs"));
  const { faceMap } = await daemon.call("CompareService/Compare", { referenceId: model, targetId: target });
  const ask = (modelId, [id], callout) =>
    daemon.call("AnnotationService/SetAnnotations", {
      modelId,
      annotations: [{ faces: [{ id }], callouts: [callout] }],
    });
  await ask(model, faceMap[0].referenceFaces, "flatness 0.2");
  await ask(target, faceMap[0].targetFaces, "flatness 0.01");
  const page = await open(t, { view: "compare", model, target });
  await page.getByRole("heading", { name: "1 change" }).waitFor();
  await button(page, /flatness 0\.2 → flatness 0\.01/).click();
  await drawn(page, 1);
  await eventually(async () => assert.equal(await page.locator("canvas[data-draw-calls='4']").count(), 2));
});

test("the lines are copied under the part's number and revisions, even with no clipboard API", async (t) => {
  await daemon.call("RecordService/AddRevision", { modelId: model, number: "MM-140", revision: "A" });
  await daemon.call("RecordService/AddRevision", { modelId: target, number: "MM-140", revision: "B" });
  const page = await open(t, { view: "compare", model, target });
  await fact(page, "Reference").getByText("MM-140 · rev. A").waitFor();
  await fact(page, "Target").getByText("MM-140 · rev. B").waitFor();
  await page.evaluate(() => {
    window.clipboard = navigator.clipboard;
    Object.defineProperty(navigator, "clipboard", { value: undefined });
  });
  assert.deepEqual((await copied(page)).split("\n"), [
    "MM-140 · rev. A (mount-a) → MM-140 · rev. B (mount-b)",
    overall.text,
    ...lines.map(({ text, place }, index) => `${index + 1}. ${text}, ${place}`),
    "",
  ]);
});

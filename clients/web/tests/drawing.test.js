import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { button, drawn, eventually, example, link, ROOT, rig, selectedRow, unfold } from "./rig.js";

const { daemon, open } = await rig(after);
const PDF = readFileSync(join(ROOT, "examples/drawings/MM-140-A.pdf"));
const file = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer });
const step = (name, part) => file(name, readFileSync(example(part)));
const asked = async (modelId, project) =>
  (await daemon.call("AnnotationService/GetAnnotations", { modelId }, project)).set.annotations;

async function recorded(project) {
  const upload = async (part) => {
    daemon.command("add", example(part), "--project", project);
    return (await daemon.call("LibraryService/ListParts", { filter: { text: `${part}.step` } }, project)).parts[0]
      .modelId;
  };
  const [first, second] = [await upload("motor-mount"), await upload("motor-mount-b")];
  await daemon.call("RecordService/AddRevision", { modelId: first, drawing: PDF.toString("base64") }, project);
  return [first, second];
}

test("a dropped PDF goes with the STEP file of its name, and its proposal is accepted", async (t) => {
  const page = await open(t, { project: "paired" });
  const files = [step("mount.step", "motor-mount"), file("Mount.PDF", PDF), file("other.pdf", PDF)];
  await page
    .getByLabel("Open…")
    .setInputFiles([...files, step("shaft.stp", "drive-shaft"), file("shaft.pdf", Buffer.from("no"))]);
  await page.getByText("2 added, 1 not taken").waitFor();
  await page.getByText("The drawing is not a PDF file").waitFor();
  await link(page, "mount.step").click();
  await page.locator(".sheet image").waitFor();

  await page.locator(".sheet rect", { hasText: "Ø38.1 H7" }).click();
  await selectedRow(page, "Ø38.1 H7").waitFor();
  await eventually(async () => assert.ok((await drawn(page)).orange.count > 50));

  await button(page, /EARTH LEAD/).click();
  assert.ok(await button(page, "Accept M5x0.8").isDisabled());
  await button(page, /Candidate 3/).click();
  await button(page, "Accept M5x0.8").click();
  await page.getByRole("heading", { name: "Not yet in the plan" }).waitFor({ state: "detached" });
  const tapped = (await asked("MM-140@A", "paired")).find(({ thread }) => thread === "M5x0.8");
  assert.deepEqual(
    tapped.faces.map(({ id }) => id),
    ["916"],
  );
});

test("a model is recorded as the next revision, and its changed bore is reviewed", async (t) => {
  const [, model] = await recorded("revised");
  const page = await open(t, { project: "revised", view: "drawing", model });
  await unfold(page, "Give it a number");
  await page.getByLabel("Number", { exact: true }).fill("MM-140");
  await page.getByLabel("Revision", { exact: true }).fill("A");
  await button(page, "Record it").click();
  await page.getByText("MM-140@A has another shape").waitFor();
  await page.getByLabel("Revision", { exact: true }).fill("B");
  await button(page, "Record it").click();
  await button(page, /Ø38.1 became Ø40/).click();
  await button(page, "Accept Ø40 H7").click();
  await button(page, /Ø38.1 H7.*reviewed/).waitFor();
  await link(page, "A").click();
  await page.locator(".sheet image").waitFor();
  await page.getByText("MM-140 · rev. A").waitFor();
});

test("a stale plan is listed, and opens with its cause", async (t) => {
  await recorded("stale");
  daemon.command("plan", "MM-140@A", "--approve", "--project", "stale");
  daemon.command("annotate", "MM-140@A", "material: C45", "--project", "stale");
  const page = await open(t, { project: "stale", as: "approved", stale: "1" });
  await button(page, /MM-140.*Stale/).click();
  await page.getByText(/It is stale.*“material: C45” was added/).waitFor();
});

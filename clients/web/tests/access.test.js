import assert from "node:assert/strict";
import { after, test } from "node:test";
import { button, example, rig } from "./rig.js";

const { daemon, open } = await rig(after);

async function signIn(page, token) {
  await page.getByLabel("Token").fill(token);
  await button(page, "Apply").click();
}

test("a proxy that answers in the daemon's place is reported, and the next file is taken", async (t) => {
  const page = await open(t);
  for (const answer of [
    { status: 200, body: "<html>Sign in</html>" },
    { status: 403, json: { error: "forbidden" } },
  ]) {
    await page.route(/UploadModel/, (route) => route.fulfill(answer), { times: 1 });
    await page.getByLabel("Open…").setInputFiles(example("bearing-flange"));
    await page.getByText(`The answer (HTTP ${answer.status}) is not the daemon's.`).waitFor();
  }
});

test("a link to a part opens once a token is given, and another token leads to its own project", async (t) => {
  const model = await daemon.upload(example("drive-shaft"));
  const token = (name, role, project) =>
    daemon.command("token", "create", name, "--role", role, "--project", project).trim();
  const [reader, outsider] = [token("reader", "read", "default"), token("outsider", "write", "gearbox")];

  const page = await open(t, { model });
  assert.equal(await page.getByRole("alert").textContent(), "Sign in to use this server.Sign in");
  await page.getByRole("alert").getByRole("button").click();
  await signIn(page, "wrong");
  await page
    .locator("#access")
    .getByText(/The token/)
    .waitFor();
  await signIn(page, reader);
  await page.getByText("Mill-turn, bar Ø32 × 110 mm").waitFor();
  assert.ok(!page.url().includes(reader));

  await page.getByLabel("Open…").setInputFiles(example("motor-mount"));
  await page.getByText(/Could not take “motor-mount\.step”: .*write/).waitFor();
  await button(page, "Dismiss").click();

  await button(page, "Project: default").click();
  await signIn(page, outsider);
  await button(page, "Project: gearbox").waitFor();
  assert.equal(await page.getByText("Mill-turn").count(), 0);
  await page.getByLabel("Open…").setInputFiles(example("motor-mount"));
  await page.getByText("100% of 50 faces explained").waitFor();
  assert.match(page.url(), /project=gearbox/);

  await button(page, "Project: gearbox").click();
  await button(page, "Sign out").click();
  await page.getByText("Sign in to use this server.").waitFor();
  assert.equal(await page.evaluate(() => sessionStorage.length + localStorage.length), 0);
});

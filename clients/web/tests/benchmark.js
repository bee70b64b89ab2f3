// Times the workbench on plates of 500 and 5,000 holes: from the link to the first picture, and for one pick.
import { plate, startBrowser, startDaemon } from "./rig.js";

const PICKS = 2000;
const [daemon, browser] = await Promise.all([startDaemon(), startBrowser()]);
const rows = [];
try {
  for (const holes of [500, 5000]) {
    const model = await plate(daemon, holes);
    const page = await browser.newPage();
    await page.goto(`${daemon.url}/#model=${model}`);
    const canvas = page.locator("canvas[data-draw-calls]:not([data-draw-calls='0'])");
    await canvas.waitFor({ timeout: 120_000 });
    const measured = await canvas.evaluate((element, picks) => {
      const opened = performance.now();
      const { x, y, width, height } = element.getBoundingClientRect();
      const point = (count) => {
        const [clientX, clientY] = [x + width * (0.3 + (0.4 * count) / picks), y + height * (0.4 + (count % 50) / 250)];
        element.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, bubbles: true }));
      };
      point(0);
      const indexed = performance.now();
      for (let count = 0; count < picks; count++) point(count);
      const pick = (performance.now() - indexed) / picks;
      return {
        "open, ms": Math.round(opened),
        "pick, ms": Number(pick.toFixed(3)),
      };
    }, PICKS);
    rows.push({ holes, "draw calls": Number(await canvas.getAttribute("data-draw-calls")), ...measured });
    await page.close();
  }
  console.table(rows);
} finally {
  await Promise.all([browser.close(), daemon.stop()]);
}

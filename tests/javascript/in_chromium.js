// Runs the tests on a page in headless Chromium. usage: node in_chromium.js CHROMIUM

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { report } from "./report.js";
import { serve } from "./server.js";

const PATIENCE_MS = 300_000;

let finish;
const finished = new Promise((resolve) => (finish = resolve));
const giveUp = (failure) => finish([{ name: "the page reports", failure }]);
const { site } = await serve((results) => finish(JSON.parse(results)));

const flags = [
  "--headless",
  "--disable-gpu",
  "--no-first-run",
  "--js-flags=--expose-gc",
  `--user-data-dir=${mkdtempSync(fileURLToPath(new URL("profile-", import.meta.url)))}`,
  // The browser is to reach nothing but the test's own server.
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  // As root, Chromium starts only without its sandbox.
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];
const browser = spawn(process.argv[2], [...flags, `${site}/page.html`], { stdio: "inherit" });
const exited = once(browser, "exit");
exited.then(([status]) => giveUp(`the browser ended with status ${status}`));
setTimeout(giveUp, PATIENCE_MS, "it took too long");

const results = await finished;
browser.kill();
await exited;
report(results);

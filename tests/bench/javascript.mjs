// Times the JavaScript package's decompress() against Node's own gunzip, on one thread.
// usage: node javascript.mjs PACKAGE_DIR HFILTER_PROGRAM FILE...
// PACKAGE_DIR is the unpacked tarball. Each figure is the best of its rounds, which take turns.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gunzipSync, gzipSync } from "node:zlib";

const ROUNDS = 21;

const [packageDir, program, ...paths] = process.argv.slice(2);
if (paths.length === 0) {
  console.error("usage: node javascript.mjs PACKAGE_DIR HFILTER_PROGRAM FILE...");
  process.exit(2);
}
const { decompress } = await import(pathToFileURL(resolve(packageDir, "hfilter.js")));

/** The speed of each contender in MB/s. */
async function race(plain, contenders) {
  const best = contenders.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, decode] of contenders.entries()) {
      const start = performance.now();
      const decoded = await decode();
      best[i] = Math.min(best[i], performance.now() - start);
      assert(plain.equals(decoded));
    }
  }
  return best.map((milliseconds) => plain.length / milliseconds / 1000);
}

function print(name, [ours, ...theirs]) {
  const cells = theirs.map((speed) => `${speed.toFixed(0)} (${(ours / speed).toFixed(2)})`);
  console.log([name, ours.toFixed(0), ...cells].map((cell) => cell.padEnd(18)).join(""));
}

console.log("MB/s              hfilter           gunzip            gunzip, told the size");
const rows = [];
for (const path of paths) {
  const plain = readFileSync(path);
  const packed = execFileSync(program, { input: plain, maxBuffer: Infinity });
  const gzipped = gzipSync(plain);
  const speeds = await race(plain, [
    () => decompress(packed),
    () => gunzipSync(gzipped),
    () => gunzipSync(gzipped, { chunkSize: plain.length + 64 }),
  ]);
  print(basename(path), speeds);
  rows.push(speeds);
}
const meanOf = (i) => Math.exp(rows.reduce((sum, row) => sum + Math.log(row[i]), 0) / rows.length);
print("geometric mean", [0, 1, 2].map(meanOf));

// The tests, which are the same in Node and in a browser. They fetch their data from `site`.

import { decompress, DecompressStream, HFilter } from "hfilter";
import * as zarr from "zarrita";

import { example } from "./example.js";
// The package does not export this. The tests only read from it how large the memory has grown.
import { load } from "./node_modules/hfilter/decoder.js";

const MIB = 1 << 20;

let site;
let packed; // Many streams in a row, from today's encoder.
let plain;

function assert(holds, what) {
  if (!holds) {
    throw new Error(`expected: ${what}`);
  }
}

function assertSame(a, b) {
  assert(a.length === b.length, `${b.length} values, not ${a.length}`);
  for (let i = 0; i < a.length; i++) {
    assert(a[i] === b[i], "the same values");
  }
}

/** Gives the error, whose text must match. */
async function assertRejects(promise, pattern) {
  const error = await promise.then(
    () => "no error",
    (reason) => reason,
  );
  assert(pattern.test(String(error)), `${pattern}, not ${error}`);
  return error;
}

async function fetchBytes(path) {
  const response = await fetch(`${site}/${path}`);
  assert(response.ok, path);
  return new Uint8Array(await response.arrayBuffer());
}

async function joined(pieces) {
  return new Uint8Array(await new Blob(pieces).arrayBuffer());
}

async function sha256(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function flipped(bytes, at) {
  return bytes.with(at, bytes[at] ^ 0x10);
}

function inSteps(bytes, step) {
  let at = 0;
  return new ReadableStream({
    pull: (to) => (at < bytes.length ? to.enqueue(bytes.subarray(at, (at += step))) : to.close()),
  });
}

/** What came before an error is left in `pieces`. */
async function readAll(stream, pieces = []) {
  const reader = stream.getReader();
  for (let next; !(next = await reader.read()).done; ) {
    pieces.push(next.value);
  }
  return joined(pieces);
}

function streamed(bytes, step, pieces) {
  return readAll(inSteps(bytes, step).pipeThrough(new DecompressStream()), pieces);
}

async function libraryBytes() {
  return (await load()).memory.buffer.byteLength;
}

/** Sound input of some 100 KB, which decodes to 16 GiB. */
async function bomb() {
  return joined(Array(4096).fill(await fetchBytes("golden/largest-run.hf")));
}

/** Starts a stream, and leaves it in the middle of a block of 4 MiB. */
async function startReading(bytes) {
  const reader = inSteps(bytes, Infinity).pipeThrough(new DecompressStream()).getReader();
  await reader.read();
  return reader;
}

async function openStore(store) {
  zarr.registry.set("hfilter", async () => HFilter);
  zarr.registry.set("numcodecs.hfilter", async () => HFilter);
  return zarr.open(store, { kind: "array" });
}

/** The values are those of grid() in tests/bindings/support.py. */
function assertGrid({ data, shape, stride }) {
  assertSame(shape, [90, 70]);
  for (let row = 0; row < 90; row++) {
    for (let column = 0; column < 70; column++) {
      const expected = row * 3 + Math.floor((column * column) / 50);
      assert(data[row * stride[0] + column * stride[1]] === expected, `${expected}`);
    }
  }
}

// The tests of memory come first, as the library's memory never shrinks.
const cases = {
  async "a stream decodes no more than is read"() {
    const input = await bomb();
    let decoded = 0;
    // Every piece that a stream makes is a slice.
    const { slice } = Object.getPrototypeOf(Uint8Array.prototype);
    Uint8Array.prototype.slice = function () {
      decoded += this.length;
      return slice.call(this);
    };
    const reader = await startReading(input);
    let read = 0;
    while (read < 64 * MIB) {
      read += (await reader.read()).value.length;
    }
    await new Promise((resolve) => setTimeout(resolve, 20));
    delete Uint8Array.prototype.slice;
    assert(decoded >= read && decoded <= read + MIB, `about ${read} bytes, not ${decoded}`);
    assert((await libraryBytes()) < 16 * MIB, "a few blocks of memory");
    await reader.cancel();
  },

  async "failed calls and cancelled streams give their memory back"() {
    const input = await fetchBytes("golden/largest-run.hf");
    for (let i = 0; i < 30; i++) {
      await (await startReading(input)).cancel();
      await assertRejects(decompress(input, { maxSize: 1 }), /does not fit/);
      await assertRejects(streamed(input.subarray(0, -1), Infinity), /truncated/);
    }
    assert((await libraryBytes()) < 16 * MIB, "no growth");
  },

  async "dropped streams give their memory back"() {
    const input = await fetchBytes("golden/largest-run.hf");
    for (let i = 0; i < 40; i++) {
      await startReading(input);
      await globalThis.gc({ type: "major", execution: "async" });
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    assert((await libraryBytes()) < 80 * MIB, "less than half of what all the streams took");
  },

  async "the golden streams decode"() {
    const list = new TextDecoder().decode(await fetchBytes("golden/decoded.sha256"));
    for (const [digest, name] of list.trim().split("\n").map((line) => line.split(/ +/))) {
      const bytes = await fetchBytes(`golden/${name}`);
      assert((await sha256(await decompress(bytes))) === digest, `${name} whole`);
      assert((await sha256(await streamed(bytes, 7))) === digest, `${name} streamed`);
    }
  },

  async "the README's example works"() {
    const { bytes, stream, values } = await example(site);
    assertSame(bytes, plain);
    assertSame(await readAll(stream), plain);
    assertGrid(values);
  },

  async "streams and calls may overlap"() {
    const all = [streamed(packed, 5000), streamed(packed, 700001), decompress(packed)];
    for (const result of await Promise.all(all)) {
      assertSame(result, plain);
    }
  },

  async "any view of bytes is input, and nothing else"() {
    const bytes = await fetchBytes("golden/encoder-text.hf");
    const expected = await decompress(bytes);
    const padded = await joined(["abc", bytes, "de"]);
    assertSame(await decompress(bytes.buffer), expected);
    assertSame(await decompress(new DataView(padded.buffer, 3, bytes.length)), expected);
    for (const wrong of ["text", [1, 2], 5, null, undefined]) {
      await assertRejects(decompress(wrong), /^TypeError: the input/);
    }
    const text = new ReadableStream({ start: (to) => to.enqueue("text") });
    await assertRejects(readAll(text.pipeThrough(new DecompressStream())), /^TypeError: the input/);
  },

  async "maxSize is exact"() {
    assertSame(await decompress(packed, { maxSize: plain.length }), plain);
    await assertRejects(decompress(packed, { maxSize: plain.length - 1 }), /does not fit its room/);
    await assertRejects(decompress(await bomb(), { maxSize: MIB }), /does not fit its room/);
    assertSame(await decompress(await fetchBytes("golden/empty.hf"), { maxSize: 0 }), []);
    for (const maxSize of [-1, NaN, "1", null]) {
      await assertRejects(decompress(packed, { maxSize }), /^RangeError: maxSize/);
    }
  },

  async "errors have the library's message, and the module goes on working"() {
    const bytes = await fetchBytes("golden/stored.hf");
    const expected = await decompress(bytes);
    const faults = [
      [flipped(bytes, 100), /^Error: damaged block at byte 5: checksum mismatch$/],
      [flipped(bytes, 100).subarray(0, -1), /^Error: damaged block at byte 5: checksum mismatch$/],
      [bytes.subarray(0, 100), /^Error: truncated at byte 100: unexpected end of input$/],
      [bytes.subarray(0, 0), /^Error: truncated at byte 0/],
      [flipped(bytes, 0), /^Error: not in hfilter format$/],
      [await joined([bytes, "more"]), /^Error: trailing garbage at byte/],
    ];
    for (const [input, message] of faults) {
      await assertRejects(decompress(input), message);
      await assertRejects(streamed(input, 33), message);
      assertSame(await decompress(bytes), expected);
    }
  },

  async "every cut and every damaged byte is caught"() {
    const bytes = await fetchBytes("golden/encoder-grid.hf");
    for (let at = 0; at < bytes.length; at++) {
      await assertRejects(decompress(bytes.subarray(0, at)), /^Error: truncated/);
      await assertRejects(decompress(flipped(bytes, at)), /^Error: (damaged|truncated|unknown|not in)/);
    }
  },

  async "a stream gives all that precedes damage"() {
    const pieces = [];
    await assertRejects(streamed(flipped(packed, packed.length - 1), MIB, pieces), /end marker/);
    assertSame(await joined(pieces), plain);
  },

  async "a stream passes errors and cancelling on, both ways"() {
    assert(new DecompressStream() instanceof TransformStream, "a TransformStream");
    const broken = new ReadableStream({ pull: (to) => to.error(new Error("no network")) });
    await assertRejects(readAll(broken.pipeThrough(new DecompressStream())), /no network/);

    const endless = (chunk) => new ReadableStream({ pull: (to) => to.enqueue(chunk) });
    const damaged = new DecompressStream();
    await Promise.all([
      assertRejects(endless(new Uint8Array(MIB)).pipeTo(damaged.writable), /not in hfilter/),
      assertRejects(readAll(damaged.readable), /not in hfilter/),
    ]);

    const waiting = new DecompressStream();
    const reader = waiting.readable.getReader();
    const pending = reader.read();
    await new Promise((resolve) => setTimeout(resolve, 5));
    await reader.cancel("enough");
    assert((await pending).done, "the read ends");
    await assertRejects(endless(packed).pipeTo(waiting.writable), /enough/);
  },

  async "zarrita reads the golden stores"() {
    for (const name of ["format-2", "format-3", "sharded"]) {
      assertGrid(await zarr.get(await openStore(new zarr.FetchStore(`${site}/stores/${name}.zarr`))));
    }
  },

  async "zarrita reports a damaged chunk, and cannot write"() {
    const array = await openStore(
      new Map([
        ["/zarr.json", await fetchBytes("stores/format-3.zarr/zarr.json")],
        ["/c/0/0", flipped(await fetchBytes("stores/format-3.zarr/c/0/0"), 100)],
      ]),
    );
    const { cause } = await assertRejects(zarr.get(array), /decode/);
    assert(/^damaged block at byte 5/.test(cause.message), "the library's message");
    const refusal = await assertRejects(zarr.set(array, [89, 0], 1), /encode/);
    assert(/only decodes/.test(refusal.cause.message), "a reason");
  },
};

/** Gives each test's name, and its failure if it has one. */
export async function runCases(address) {
  site = address;
  [packed, plain] = await Promise.all([fetchBytes("values.hf"), fetchBytes("values")]);
  const results = [];
  for (const [name, run] of Object.entries(cases)) {
    const failure = await run().catch((error) => String(error?.stack ?? error));
    results.push({ name, failure });
  }
  return results;
}

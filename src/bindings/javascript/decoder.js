// Drives the library's decoder, of which all calls and streams share one WebAssembly instance.

import gzippedInBase64 from "./wasm.js";

/**
 * What decoder.c exports. Pointers are offsets into `memory`.
 * @typedef {object} Library
 * @property {WebAssembly.Memory} memory
 * @property {() => void} _initialize
 * @property {(onlyMeasures: boolean) => number} create
 * @property {(decoder: number) => void} destroy
 * @property {() => number} window_bytes
 * @property {(decoder: number, bytes: number) => number} input
 * @property {(decoder: number, isLast: boolean) => number} run
 * @property {(decoder: number) => number} output
 * @property {(decoder: number) => number} output_bytes
 * @property {(decoder: number) => number} measured_bytes
 * @property {(decoder: number) => number} message
 */

/** The value of hf_status for a call that made progress. Errors are below it. */
const HF_OK = 0;

/** The module is part of the script, so that no bundler or server has to be told of it. */
function unpackModule() {
  const gzipped = Uint8Array.from(atob(gzippedInBase64), (letter) => letter.charCodeAt(0));
  const plain = new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(plain).arrayBuffer();
}

/** @returns {Promise<Library>} */
async function instantiate() {
  const module = await WebAssembly.compile(await unpackModule());

  // The C library's vsnprintf() comes with calls for files, which the decoder never makes.
  const refusals = WebAssembly.Module.imports(module).map(({ name }) => [
    name,
    () => {
      throw new Error(`hfilter has no use for ${name}()`);
    },
  ]);
  const imports = { wasi_snapshot_preview1: Object.fromEntries(refusals) };
  const { exports } = await WebAssembly.instantiate(module, imports);
  const library = /** @type {Library} */ (exports);
  library._initialize();
  return library;
}

/** @type {Promise<Library> | undefined} */
let loading;

/** Compiles the library on first use, so that importing the package costs little. */
export function load() {
  return (loading ??= instantiate());
}

/** Frees the decoder of a stream that was dropped before its end. */
const abandoned = new FinalizationRegistry((/** @type {() => void} */ free) => free());

export class Decoder {
  #library;
  #pointer;

  /**
   * @param {Library} library
   * @param {boolean} onlyMeasures Whether to add up the blocks' sizes, and decode none.
   */
  constructor(library, onlyMeasures = false) {
    const pointer = library.create(onlyMeasures);
    if (pointer === 0) {
      throw new Error("out of memory");
    }
    this.#library = library;
    this.#pointer = pointer;
    abandoned.register(this, library.destroy.bind(null, pointer), this);
  }

  /** Harmless on a decoder that is closed already. */
  close() {
    if (abandoned.unregister(this)) {
      this.#library.destroy(this.#pointer);
    }
  }

  get measuredBytes() {
    return this.#library.measured_bytes(this.#pointer);
  }

  /**
   * Decodes all that `bytes` completes, a piece at a time. Each piece must be copied at once: it
   * is a view of the library's memory, which moves when any decoder makes it grow.
   * @param {Uint8Array} bytes
   */
  *write(bytes) {
    const step = this.#library.window_bytes();
    for (let at = 0; at < bytes.length; at += step) {
      const part = bytes.subarray(at, at + step);
      this.#view(this.#library.input(this.#pointer, part.length), part.length).set(part);
      yield* this.#run(false);
    }
  }

  /**
   * As write(), for the last of the input. It throws if that ends within a stream.
   * @param {Uint8Array} bytes
   */
  *finish(bytes = new Uint8Array()) {
    yield* this.write(bytes);
    yield* this.#run(true);
  }

  /** @param {boolean} isLast */
  *#run(isLast) {
    let status;
    do {
      status = this.#library.run(this.#pointer, isLast);
      const bytes = this.#library.output_bytes(this.#pointer);
      if (bytes > 0) {
        yield this.#view(this.#library.output(this.#pointer), bytes);
      }
    } while (status === HF_OK);
    if (status < HF_OK) {
      const text = this.#view(this.#library.message(this.#pointer));
      throw new Error(String.fromCharCode(...text.subarray(0, text.indexOf(0))));
    }
  }

  /**
   * @param {number} pointer As WebAssembly returns it: negative from 2 GiB on.
   * @param {number} [bytes]
   */
  #view(pointer, bytes) {
    return new Uint8Array(this.#library.memory.buffer, pointer >>> 0, bytes);
  }
}

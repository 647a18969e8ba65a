// Reads what hfilter wrote: whole buffers, streams, and Zarr stores through zarrita.

import { Decoder, load } from "./decoder.js";

/** @typedef {ArrayBuffer | ArrayBufferView} Bytes */

/** @param {Bytes} bytes */
function viewOf(bytes) {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  // Unlike instanceof, this knows a buffer from another frame.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") {
    return new Uint8Array(bytes);
  }
  throw new TypeError("the input must be an ArrayBuffer or a view of one, such as a Uint8Array");
}

/**
 * How much the input decodes to. If it is damaged, no more than this comes before the error.
 * @param {import("./decoder.js").Library} library
 * @param {Uint8Array} input
 */
function measure(library, input) {
  const decoder = new Decoder(library, true);
  try {
    decoder.finish(input).next(); // There is no output to pause for.
  } catch {
    // Decoding will report this fault, or an earlier one that only a checksum shows.
  }
  const size = decoder.measuredBytes;
  decoder.close();
  return size;
}

/**
 * Decodes one stream, or several in a row. Damage, a cut, or more than `maxSize` bytes of output
 * rejects the promise. Give `maxSize` for data that you do not trust: a sound stream can grow
 * 350,000 times.
 * @param {Bytes} bytes
 * @param {{ maxSize?: number }} [options]
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
export async function decompress(bytes, { maxSize = Infinity } = {}) {
  const input = viewOf(bytes);
  if (typeof maxSize !== "number" || !(maxSize >= 0)) {
    throw new RangeError("maxSize must be a number that is not negative");
  }
  const library = await load();
  const output = new Uint8Array(Math.min(measure(library, input), maxSize));
  const decoder = new Decoder(library);
  try {
    let filled = 0;
    for (const piece of decoder.finish(input)) {
      if (piece.length > output.length - filled) {
        throw new Error(`the output does not fit its room: maxSize is ${maxSize} bytes`);
      }
      output.set(piece, filled);
      filled += piece.length;
    }
    return output;
  } finally {
    decoder.close();
  }
}

/**
 * Decodes what `source` gives, and no more of it than has been asked for.
 * @param {ReadableStreamDefaultReader<Bytes>} source
 */
async function* decodeFrom(source) {
  const decoder = new Decoder(await load());
  try {
    for (let isLast = false; !isLast; ) {
      const { done, value } = await source.read();
      isLast = done;
      for (const piece of done ? decoder.finish() : decoder.write(viewOf(value))) {
        yield piece.slice();
      }
    }
  } finally {
    decoder.close();
  }
}

/**
 * Decodes a stream of bytes, as in `response.body.pipeThrough(new DecompressStream())`. All that
 * comes out has passed its checksum, so what precedes an error is the start of the original.
 * @extends {TransformStream<Bytes, Uint8Array<ArrayBuffer>>}
 */
export class DecompressStream extends TransformStream {
  constructor() {
    // A transformer cannot pause within a chunk, and one small chunk may decode to gigabytes. So
    // the TransformStream only passes its input on, to a readable side that decodes on demand.
    super();
    const source = /** @type {ReadableStream<any>} */ (this.readable).getReader();
    const pieces = decodeFrom(source);
    const readable = new ReadableStream(
      {
        async pull(controller) {
          try {
            const { done, value } = await pieces.next();
            return done ? controller.close() : controller.enqueue(value);
          } catch (error) {
            // This fails the writable side too, unless the error came from there.
            source.cancel(error).catch(() => {});
            throw error;
          }
        },
        async cancel(reason) {
          await Promise.allSettled([source.cancel(reason), pieces.return()]);
        },
      },
      { highWaterMark: 0 },
    );
    Object.defineProperty(this, "readable", { value: readable });
  }
}

/** The codec for zarrita: `registry.set("hfilter", async () => HFilter)`. It only decodes. */
export class HFilter {
  /** @type {"bytes_to_bytes"} */
  kind = "bytes_to_bytes";

  /** A store's settings for the codec matter only to a writer. */
  static fromConfig() {
    return new HFilter();
  }

  /**
   * @param {Uint8Array} bytes
   * @returns {Promise<Uint8Array<ArrayBuffer>>}
   */
  decode(bytes) {
    return decompress(bytes);
  }

  /** @returns {never} */
  encode() {
    throw new Error("hfilter's JavaScript package only decodes");
  }
}

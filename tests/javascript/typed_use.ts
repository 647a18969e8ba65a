// Only checked, never run: the package's types fit the web's streams and zarrita's registry.

import { decompress, DecompressStream, HFilter } from "hfilter";
import { registry } from "zarrita";

export async function use(response: Response): Promise<Blob> {
  registry.set("hfilter", async () => HFilter);
  const transform: TransformStream<Uint8Array, Uint8Array> = new DecompressStream();
  const stream: ReadableStream<Uint8Array> = response.body!.pipeThrough(new DecompressStream());
  void [transform, stream];

  // @ts-expect-error Text is not bytes.
  await decompress("text");
  // @ts-expect-error A size is a number.
  await decompress(new Uint8Array(), { maxSize: "1" });
  return new Blob([await decompress(await response.arrayBuffer(), { maxSize: 1 << 20 })]);
}

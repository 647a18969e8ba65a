// Serves this folder on the loopback address.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { text } from "node:stream/consumers";

const TYPES = { ".html": "text/html", ".js": "text/javascript" };

/** Gives the server and its address. What a page posts to it goes to `onPost`. */
export async function serve(onPost) {
  const server = createServer(async (request, response) => {
    if (request.method === "POST") {
      onPost(await text(request));
      response.end();
      return;
    }
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    const whole = await readFile(new URL(`.${pathname}`, import.meta.url)).catch(() => null);
    if (whole === null) {
      response.writeHead(404).end();
      return;
    }
    // zarrita reads a shard in ranges.
    const [isRange, first, last] = /^bytes=(\d*)-(\d+)$/.exec(request.headers.range ?? "") ?? [];
    const body = !isRange ? whole : first ? whole.subarray(+first, +last + 1) : whole.subarray(-last);
    response.writeHead(isRange ? 206 : 200, {
      "Content-Length": body.length,
      "Content-Type": TYPES[extname(pathname)] ?? "application/octet-stream",
    });
    response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { server, site: `http://127.0.0.1:${server.address().port}` };
}

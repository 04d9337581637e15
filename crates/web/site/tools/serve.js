// Serves a folder on this machine alone, as a plain file host would: `node serve.js FOLDER PORT`.

import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import sirv from "sirv";

/**
 * @param {string} folder @param {number} port With 0, any that is free. @param {string} under The site's path.
 * @returns {Promise<{address: string, close(): void}>}
 */
export function serve(folder, port, under = "/") {
  const files = sirv(folder, { dev: true });
  const server = createServer((request, response) => {
    if (!request.url?.startsWith(under)) return response.writeHead(404).end();
    request.url = request.url.slice(under.length - 1);
    files(request, response);
  });
  return new Promise((resolve, reject) => {
    server.on("error", reject).listen(port, "127.0.0.1", () => {
      const bound = /** @type {import("node:net").AddressInfo} */ (server.address());
      resolve({ address: `http://127.0.0.1:${bound.port}${under}`, close: () => server.close().closeAllConnections() });
    });
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  serve(process.argv[2], Number(process.argv[3])).then(
    ({ address }) => console.log(`The playground is at ${address}\nCtrl-C stops it.`),
    (error) => {
      console.error(`cannot serve the playground: ${error.message}; choose another port with --port`);
      process.exitCode = 2;
    },
  );
}

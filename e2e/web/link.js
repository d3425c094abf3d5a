import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/**
 * Stands between wowd web and a node's RPC, so that a test can cut the node off or put words in its mouth.
 * @param {string} rpc
 */
export async function openLink(rpc) {
  const server = createServer(async (request, response) => {
    try {
      const body = await text(request);
      if (link.drops(body)) throw new Error('dropped');
      const answer = await fetch(rpc, { method: 'POST', body });
      response.end(link.rewrite(await answer.text()));
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const link = {
    url: `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`,
    /** @type {(request: string) => boolean} */
    drops: () => false,
    /** @type {(answer: string) => string} */
    rewrite: (answer) => answer,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
  return link;
}

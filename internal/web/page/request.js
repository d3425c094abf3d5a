const readTimeout = 20_000;
/** The server gives up on a transaction's block before this. */
const postTimeout = 100_000;

export class RequestError extends Error {
  /**
   * @param {number} status 0 if the page's own server did not answer
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * @template T
 * @param {string} path
 * @param {RequestInit} init
 * @returns {Promise<T>}
 */
async function request(path, init) {
  let response, answer;
  try {
    response = await fetch(`api/${path}`, init);
    answer = await response.json();
  } catch {
    throw new RequestError(0, 'the server of this page is unreachable');
  }
  if (!response.ok) throw new RequestError(response.status, String(answer.error));
  return answer;
}

/**
 * @template T
 * @param {string[]} path its segments
 * @param {Record<string, string>} query
 * @returns {Promise<T>}
 */
export async function get(path, query = {}) {
  // A browser treats these as steps to another route, however they are escaped.
  if (path.some((segment) => ['.', '..'].includes(segment))) throw new RequestError(404, 'there is no such page');
  return request(`${path.map(encodeURIComponent).join('/')}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(readTimeout) });
}

/**
 * @template T
 * @param {string} path
 * @param {object} body
 * @returns {Promise<T>}
 */
export function post(path, body) {
  const headers = { 'Content-Type': 'application/json' };
  return request(path, { method: 'POST', headers, body: JSON.stringify(body), signal: AbortSignal.timeout(postTimeout) });
}

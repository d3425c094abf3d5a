// Reads from the server what the present route shows.

/** @import { Account, Chain } from './api.js' */
/** @import { Content, Route } from './state.js' */
import { hasAgreed } from './memory.js';
import { get, RequestError } from './request.js';
import { state, update, visitor } from './state.js';
import { setClock } from './time.js';

let started = 0;
let shown = 0;

/** Refreshes may overlap. One is dropped if a later one is shown, or if the route or the account has changed. */
export async function refresh() {
  const turn = ++started;
  const { route } = state;
  const address = visitor();
  /** @type {Partial<typeof state>} */
  let change;
  try {
    /** @type {Chain} */
    const chain = await get(['chain']);
    setClock(chain.now);
    const asked = route.query.get('peg') || state.pegId || chain.pegs?.[0].id || '';
    const content = await readContent(route, chain.id, asked, address);
    const peg = 'view' in content && 'peg' in content.view ? content.view.peg : null;
    /** @type {Account | null} */
    const account = address && peg ? await get(['pegs', peg.id, 'accounts', address]) : null;
    change = { chain, content, account, pegId: peg?.id ?? state.pegId, outage: '' };
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    change = { outage: error.status === 0 ? 'server' : 'node' };
  }
  if (turn < shown || route !== state.route || address !== visitor()) return;
  shown = turn;
  update(change);
}

/**
 * @param {Route} route
 * @param {string} chain its id
 * @param {string} pegId
 * @param {string} account
 * @returns {Promise<Content>}
 */
async function readContent(route, chain, pegId, account) {
  try {
    switch (route.name) {
      case 'cross':
      case 'redeem':
      case 'backing':
        if (!pegId) return { name: 'nothing', reason: 'this chain has no peg yet' };
        if (route.name === 'backing') return { name: 'tokens', view: await get(['pegs', pegId, 'tokens']) };
        return { name: 'bridges', view: await get(['pegs', pegId]) };
      case 'relay':
        return { name: 'disputes', view: await get(['disputes'], { page: route.query.get('page') ?? '' }) };
      case 'crossings': {
        const agreed = String(hasAgreed({ chain, bridge: route.id, account }));
        if (route.id) return { name: 'crossing', view: await get(['crossings', route.id], { account, agreed }) };
        break;
      }
      case 'withdrawals':
        if (route.id) return { name: 'withdrawal', view: await get(['withdrawals', route.id]) };
    }
    return { name: 'nothing', reason: 'there is no such page' };
  } catch (error) {
    if (error instanceof RequestError && [400, 404].includes(error.status)) return { name: 'nothing', reason: error.message };
    throw error;
  }
}

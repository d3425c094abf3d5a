/** @import * as api from './api.js' */
/** @import { Signer } from './wallet.js' */
import { remember } from './memory.js';

/** @typedef {{ name: string, id: string, query: URLSearchParams }} Route */
/**
 * What the server said for the present route.
 * @typedef {{ name: 'bridges', view: api.BridgesView } | { name: 'tokens', view: api.TokensView }
 *   | { name: 'crossing', view: api.CrossingView } | { name: 'withdrawal', view: api.WithdrawalView }
 *   | { name: 'disputes', view: api.DisputesView } | { name: 'nothing', reason: string }} Content
 */

/** The form to cross, before anything is typed. */
export const blankCrossing = { amount: '', bridge: '', pool: '', refundAddress: '' };

export const state = {
  route: readRoute(),
  pegId: '',
  chain: /** @type {api.Chain | null} */ (null),
  content: /** @type {Content | null} */ (null),
  /** Which of the node and the server is unreachable, if either is. The page then shows what it last read. */
  outage: /** @type {'' | 'node' | 'server'} */ (''),

  signer: /** @type {Signer | null} */ (null),
  /** The pasted address that a sponsor last reserved for. It is the visitor's account while no wallet is connected. */
  recipient: remember('recipient'),
  account: /** @type {api.Account | null} */ (null),

  /** The id of the button that is at work, and what it waits for. Only one is at a time. */
  busy: { id: '', doing: '' },
  /** The id of the button that last failed, and why. */
  failure: { id: '', message: '' },
  copied: '',

  cross: { ...blankCrossing, recipient: remember('recipient') },
  redeem: { denom: '', amount: '', address: '' },
  /** The terms under review. What gets signed is taken from them, never from the form. */
  crossingQuote: /** @type {api.CrossingQuote | null} */ (null),
  burnQuote: /** @type {api.BurnQuote | null} */ (null),
  agreed: false,
  /** Whether the last transaction was sent with an unknown outcome. */
  inDoubt: false,
  /** The withdrawals of the last burn. */
  burn: /** @type {string[]} */ ([]),
  /** What the visitor takes one collateral coin to be worth. */
  price: '',
};

/** Returns the visitor's address, or "". */
export const visitor = () => state.signer?.address ?? state.recipient;

/** Fires "change" when the page should be drawn again. */
export const changes = new EventTarget();

/** @param {Partial<typeof state>} change */
export function update(change = {}) {
  Object.assign(state, change);
  changes.dispatchEvent(new Event('change'));
}

/** The change that takes back any terms, once what they were for has changed. */
export const noQuote = { crossingQuote: null, burnQuote: null, agreed: false, failure: state.failure };

/** @returns {Route} */
export function readRoute() {
  const [path, query] = location.hash.replace(/^#\/?/, '').split('?');
  const [name, id = ''] = path.split('/');
  return { name: name || 'cross', id, query: new URLSearchParams(query) };
}

/**
 * Returns the link to a view of a peg.
 * @param {string} name
 */
export function pegLink(name, pegId = state.pegId) {
  return pegId ? `#/${name}?${new URLSearchParams({ peg: pegId })}` : `#/${name}`;
}

/** @type {(kind: 'crossings' | 'withdrawals', id: string) => string} */
export const followLink = (kind, id) => `#/${kind}/${encodeURIComponent(id)}`;

/** @param {string} id */
export const focus = (id) => document.getElementById(id)?.focus();

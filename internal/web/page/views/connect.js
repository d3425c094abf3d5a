import { connect } from '../actions.js';
import { h } from '../dom.js';
import { focus, state } from '../state.js';
import { button, failure } from './parts.js';

/**
 * @param {string} place tells these buttons from those elsewhere on the page; "connect" in the account's card
 * @param {() => Promise<unknown>} then
 */
export function connectButtons(place, then = async () => focus('account')) {
  const [wallet, throwaway] = [`${place}-wallet`, `${place}-throwaway`];
  const look = place === 'connect' ? 'secondary' : 'primary';
  const devnet = state.chain?.devnet;
  return h('div.stack.tight', {},
    failure(wallet, throwaway),
    devnet && button(throwaway, 'Use a throwaway account', () => connect('throwaway').then(then), { look }),
    button(wallet, 'Connect a wallet', () => connect('wallet').then(then), { look: devnet ? 'secondary' : look }));
}

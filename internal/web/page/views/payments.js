/** @import { Payment, Peg } from '../api.js' */
import { coins } from '../amounts.js';
import { h } from '../dom.js';
import { brief } from './parts.js';

/**
 * Lists the payments that the source node has, with what each waits for.
 * @param {Peg} peg
 * @param {Payment[]} payments
 */
export function paymentList(peg, payments) {
  return h('ul.payments', { 'aria-live': 'polite' },
    payments.map(({ txid, amount, progress }) => h('li', {}, 'Payment ', brief(txid), ` of ${coins(peg, amount)} ${progress}.`)));
}

// What became of all that was paid beyond the reserved amount.

/** @import { Crossing, LaterPayment, Peg } from '../api.js' */
/** @import { Tone } from './parts.js' */
import { coins, formatUnits, tokens, toUnits } from '../amounts.js';
import { h } from '../dom.js';
import { badge, brief, card } from './parts.js';

/** @type {Record<LaterPayment['state'], [Tone, string]>} */
const standings = {
  minted: ['good', 'Minted'],
  waiting: ['warn', 'Waiting'],
  declined: ['bad', 'Declined'],
  too_small: ['bad', 'Too small'],
  pool_closed: ['bad', 'Pool closed'],
};

/**
 * @param {Peg} peg
 * @param {Crossing} crossing
 */
export function otherPayments(peg, crossing) {
  const { y, later_minted, later_received = '0', later_payments = [] } = crossing;
  const extra = surplus(peg, crossing);
  return Boolean(extra || later_minted || later_payments.length > 0) && card('Beyond the reserved amount',
    extra && h('p', {}, extra),
    later_minted && h('p', {}, `Later payments of ${coins(peg, later_minted)} have minted, and ${tokens(y, later_received)} arrived from them.`),
    later_payments.length > 0 && h('ul.later-payments', { 'aria-live': 'polite' }, later_payments.map(({ state, txid, amount, outcome }) =>
      h('li', {}, h('span', {}, 'Payment ', brief(txid), ` of ${coins(peg, amount)} ${outcome}.`), badge(...standings[state])))));
}

/**
 * Returns "" unless the crossing's own payments were more than its amount.
 * @param {Peg} peg
 * @param {Crossing} crossing
 */
function surplus(peg, { amount, paid, surplus: unminted, refund_address }) {
  const extra = toUnits(paid) - toUnits(amount);
  if (extra <= 0n) return '';
  const start = `The payment had a surplus of ${formatUnits(extra)} ${peg.coin}`;
  if (!unminted) return `${start}, which minted too.`;
  const remedy = refund_address ? 'The Operator is asked to return that to the refund address.' : 'Only the Operator can return that.';
  return `${start}, and there was no room to mint ${coins(peg, unminted)} of it. ${remedy}`;
}

/** @import { BridgesView, CrossingQuote, Peg } from '../api.js' */
import { reserve, reviewCrossing } from '../actions.js';
import { coins, collateral, formatUnits, tokens, toUnits } from '../amounts.js';
import { h } from '../dom.js';
import { focus, noQuote, state, update } from '../state.js';
import { about } from '../time.js';
import { connectButtons } from './connect.js';
import { button, facts, failure, field, note, safeWhile, typed } from './parts.js';
import { outcome, terms } from './terms.js';

/** @param {Partial<typeof state.cross>} change */
const edit = (change) => update({ ...noQuote, cross: { ...state.cross, ...change } });

/** @param {BridgesView} view */
export function crossForm(view) {
  const { peg } = view;
  const { cross, crossingQuote } = state;
  const anyBridge = () => {
    edit({ bridge: '' });
    focus('cross-amount');
  };
  return h('div.stack', { id: 'cross' },
    h('form.stack', {},
      field('cross-amount', 'You pay', { inputmode: 'decimal', placeholder: '0', value: cross.amount, oninput: (event) => edit({ amount: typed(event) }) }, {
        look: 'large',
        after: h('span.unit', {}, peg.coin),
        hint: cross.bridge ? [`On bridge ${cross.bridge} only. `, h('button.link', { type: 'button', onclick: anyBridge }, 'Take the best instead')] : range(view),
      }),
      field('refund-address', 'Refund address (optional)', { value: cross.refundAddress, oninput: (event) => edit({ refundAddress: typed(event) }) }, {
        hint: 'Where the Operator may return a late or surplus payment. The chain cannot enforce that.',
      }),
      failure('review'),
      !crossingQuote && button('review', 'Review the crossing', reviewCrossing, { look: 'primary', submits: true })),
    crossingQuote && offerTerms(peg, crossingQuote));
}

/** @param {BridgesView} view */
function range({ peg, bridges = [], partial }) {
  const usable = bridges.filter((bridge) => !bridge.by_memo);
  if (partial) return 'The bridge with the lowest y is chosen.';
  if (usable.length === 0) return 'No bridge can be reserved at present.';
  const least = usable.map((bridge) => toUnits(bridge.min_lock)).reduce((a, b) => (a < b ? a : b));
  const most = usable.map((bridge) => toUnits(bridge.capacity)).reduce((a, b) => (a > b ? a : b));
  return `From ${formatUnits(least)} to ${formatUnits(most)} ${peg.coin}. The bridge with the lowest y is chosen.`;
}

/**
 * @param {Peg} peg
 * @param {CrossingQuote} quote
 */
function offerTerms(peg, quote) {
  const { offer } = quote;
  const details = [
    outcome('You get', tokens(offer.y, offer.received)),
    facts([
      ['You pay', `${coins(peg, offer.amount)}, on ${peg.network}`],
      ['Crossing fee', coins(peg, offer.crossing_fee)],
      ['Relay tax', coins(peg, offer.relay_tax)],
      ['Deposit', `${collateral(peg, offer.deposit.amount)}, returned when you have paid in full`],
      ['Time to pay', about(quote.seconds_to_pay)],
      ['Arrives', `${about(peg.relay.usual_lag_seconds)} after you pay`],
    ]),
    note('plain', safeWhile(peg, offer.y)),
  ];
  return terms(details, quote.doubts, `Reserve bridge ${offer.bridge_id}`, () => reserve(quote), !state.signer && connectButtons('terms', reviewCrossing));
}

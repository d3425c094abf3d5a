/** @import { BridgesView, CrossingQuote, Peg } from '../api.js' */
import { reserve, reviewCrossing } from '../actions.js';
import { coins, collateral, formatUnits, tokens, toUnits } from '../amounts.js';
import { h } from '../dom.js';
import { focus, noQuote, state, update } from '../state.js';
import { about } from '../time.js';
import { connectButtons } from './connect.js';
import { button, facts, failure, field, giftOf, note, safeWhile, typed } from './parts.js';
import { outcome, terms } from './terms.js';

/** @param {Partial<typeof state.cross>} change */
const edit = (change) => update({ ...noQuote, cross: { ...state.cross, ...change } });

/** @param {BridgesView} view */
export function crossForm(view) {
  const { peg, sponsored } = view;
  const { cross, crossingQuote, signer } = state;
  const chosen = (cross.bridge && `On bridge ${cross.bridge} only. `) || (cross.pool && `From pool ${cross.pool} only. `);
  const takeBest = () => {
    edit({ bridge: '', pool: '' });
    focus('cross-amount');
  };
  const review = () => reviewCrossing(sponsored);
  return h('div.stack', { id: 'cross' },
    h('form.stack', {},
      field('cross-amount', 'You pay', { inputmode: 'decimal', placeholder: '0', value: cross.amount, oninput: (event) => edit({ amount: typed(event) }) }, {
        look: 'large',
        after: h('span.unit', {}, peg.coin),
        hint: chosen ? [chosen, h('button.link', { type: 'button', onclick: takeBest }, 'Take the best instead')] : range(view),
      }),
      sponsored && !signer && field('recipient', 'Your address on this chain', { value: cross.recipient, oninput: (event) => edit({ recipient: typed(event) }) }, {
        hint: 'Paste it to cross with no wallet and no coins: this page’s sponsor reserves for you. Leave it empty to use a wallet.',
      }),
      field('refund-address', 'Refund address (optional)', { value: cross.refundAddress, oninput: (event) => edit({ refundAddress: typed(event) }) }, {
        hint: 'Where the Operator may return a payment that does not mint. The chain cannot enforce that.',
      }),
      !crossingQuote && failure('review', 'sign'),
      !crossingQuote && button('review', 'Review the crossing', review, { look: 'primary', submits: true })),
    crossingQuote && offerTerms(peg, crossingQuote, review));
}

/** @param {BridgesView} view */
function range({ peg, pools = [], bridges = [], partial }) {
  const choice = 'The pool or bridge with the lowest y is chosen.';
  const usable = [
    ...pools.flatMap(({ min_lock, room }) => (room ? [[min_lock, room]] : [])),
    ...bridges.flatMap(({ min_lock, capacity, by_memo }) => (by_memo ? [] : [[min_lock, capacity]])),
  ];
  if (partial) return choice;
  if (usable.length === 0) return 'No pool or bridge can be reserved at present.';
  const least = usable.map(([least]) => toUnits(least)).reduce((a, b) => (a < b ? a : b));
  const most = usable.map(([, most]) => toUnits(most)).reduce((a, b) => (a > b ? a : b));
  return `From ${formatUnits(least)} to ${formatUnits(most)} ${peg.coin} at a time. ${choice}`;
}

/**
 * @param {Peg} peg
 * @param {CrossingQuote} quote
 * @param {() => Promise<void>} review
 */
function offerTerms(peg, quote, review) {
  const { offer, sponsored } = quote;
  const details = [
    outcome('You get', tokens(offer.y, offer.received)),
    facts([
      sponsored && ['At', h('code', {}, offer.recipient)],
      offer.gift !== undefined && ['And a gift of', giftOf(offer.gift)],
      ['You pay', `${coins(peg, offer.amount)}, on ${peg.network}`],
      ['Crossing fee', coins(peg, offer.crossing_fee)],
      ['Relay tax', coins(peg, offer.relay_tax)],
      sponsored && ['Sponsor’s fee', coins(peg, offer.sponsor_fee ?? '0')],
      ['Deposit', sponsored ? 'The sponsor pays it, and the gas' : `${collateral(peg, offer.deposit.amount)}, returned when you have paid in full`],
      ['Time to pay', about(quote.seconds_to_pay)],
      ['Arrives', `${about(peg.relay.usual_lag_seconds)} after you pay`],
    ]),
    offer.small_balance && note('warn', offer.small_balance),
    offer.guarantee && note('plain', offer.guarantee),
    note('plain', safeWhile(peg, offer.y)),
  ];
  const source = offer.pool_id ? `from pool ${offer.pool_id}` : `bridge ${offer.bridge_id}`;
  const label = sponsored ? `Have the sponsor reserve ${source}` : `Reserve ${source}`;
  return terms(details, quote.doubts, label, () => reserve(quote), !sponsored && !state.signer && connectButtons('terms', review));
}

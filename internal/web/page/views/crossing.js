// One crossing, step by step.

/** @import { CrossingView, QR } from '../api.js' */
/** @import { Step } from './parts.js' */
import { acceptTerms, payFromDevnet } from '../actions.js';
import { coins, collateral, plain, tokens, toUnits } from '../amounts.js';
import { h } from '../dom.js';
import { pegLink, state, visitor } from '../state.js';
import { about, secondsUntil, span, when } from '../time.js';
import { withAside } from './aside.js';
import { otherPayments } from './later.js';
import { brief, button, copyButton, count, failure, giftOf, heading, note, safeWhile, steps } from './parts.js';
import { paymentList } from './payments.js';

/** The light margin of a QR code, in modules, that the standard asks for. */
const quietZone = 4;

/** @param {CrossingView} view */
export function crossing(view) {
  const { peg, crossing } = view;
  return [
    heading(`Crossing of ${coins(peg, crossing.amount)}`, h('span', { role: 'status' }, summary(view))),
    withAside(peg, h('div.stack.loose', {},
      h('section.card', {}, h('h2.unseen', {}, 'Steps'), steps([reserved(view), payment(view), relaying(view), minting(view)])),
      otherPayments(peg, crossing))),
  ];
}

/** @param {CrossingView} view */
function summary({ crossing }) {
  return {
    awaiting_payment: 'The bridge is reserved, and waits for the payment. You may close this page and come back.',
    awaiting_report: 'The payment is on its way. Send no more. You may close this page and come back.',
    too_late_to_pay: 'The time to pay is over.',
    minted: `${tokens(crossing.y, crossing.received)} arrived.`,
    minted_short: `It was paid only in part, and ${tokens(crossing.y, crossing.received)} arrived.`,
    expired: crossing.later_received
      ? `It was paid late, and ${tokens(crossing.y, crossing.later_received)} arrived all the same.`
      : 'It ended with no payment reported.',
  }[crossing.state];
}

/** @type {(view: CrossingView) => Step} */
function reserved({ crossing: { bridge_id, pool_id, crosser, recipient, y, expected, gift, refund_address } }) {
  return {
    title: crosser ? `Reserve bridge ${bridge_id}${pool_id ? `, from pool ${pool_id}` : ''}` : `Choose bridge ${bridge_id}, by memo`,
    status: 'done',
    body: h('p', {},
      crosser && crosser !== recipient && h('span', {}, brief(crosser), ' reserved it. '),
      expected ? `${tokens(y, expected)} will go to ` : 'The tokens go to ', brief(recipient),
      expected && gift ? `, with a gift of ${giftOf(gift)}.` : '.',
      refund_address && h('span', {}, ' The refund address is ', h('code', {}, refund_address), '.')),
  };
}

/** @type {(view: CrossingView) => Step} */
function payment(view) {
  const { peg, crossing } = view;
  const title = `Pay on ${peg.chain_name}`;
  const left = crossing.pay_by ? secondsUntil(crossing.pay_by) : 0;
  if (crossing.state === 'expired') return { title, status: 'failed', body: h('p', {}, 'No payment was reported in time.') };
  if (crossing.state !== 'awaiting_payment' && crossing.state !== 'too_late_to_pay') return { title, status: 'done' };
  if (crossing.state === 'too_late_to_pay' || left <= 0 || !crossing.pay_by) {
    const body = note('bad', h('strong', {}, 'Send no more. '), 'A payment sent from now on may mint nothing, and be lost. One sent in time still counts.');
    return { title, status: 'now', body };
  }
  const countdown = h('p.countdown', {}, h('strong', { role: 'timer' }, `${span(left)} left`), ` to pay, until ${when(crossing.pay_by)}`);
  return { title, status: 'now', body: [countdown, instructions(view)] };
}

/**
 * The server decides whether to send the address. The page hides it only when the last answer has gone out of
 * date: during an outage, after a change of account and, in payment(), once the time to pay has run out.
 * @param {CrossingView} view
 */
function instructions({ peg, account, crossing, qr, watched, scan_notice }) {
  const { address, to_pay: amount, least_part, uri, bridge_id, crosser, guarantee, address_withheld: withheld } = crossing;
  if (state.outage) return note('warn', 'Wait before you pay. The address is hidden until the node answers again.');
  if (withheld?.reason === 'unusual_terms' && account === visitor()) {
    return h('div.stack', {}, note('warn', withheld.message), button('accept', 'I asked for these terms', () => acceptTerms(bridge_id)));
  }
  if (withheld?.reason === 'bad_checkpoint') return note('bad', withheld.message);
  if (withheld?.reason === 'stalled_node') return note('warn', withheld.message);
  if (!address || !amount || !uri || !qr || account !== visitor()) {
    return note('plain', 'The address to pay shows only to the account that reserved the bridge, ', brief(crosser ?? ''),
      crossing.pool_id && crosser !== crossing.recipient ? ', and to its recipient.' : '.');
  }
  return h('div.stack', {},
    toUnits(amount) < toUnits(crossing.amount) && note('warn', 'What was sent is short. Unless the rest is on its way, send this much more.'),
    h('div.pay', {},
      qrCode(qr, `QR code to pay ${amount} ${peg.coin} to ${address}`),
      h('div.stack', {},
        h('div', {}, h('p.label', {}, 'Pay exactly'),
          h('div.row', {}, h('strong.figure', {}, `${amount} ${peg.coin}`), copyButton('copy-amount', 'the amount', amount))),
        h('div', {}, h('p.label', {}, 'To'),
          h('div.row', {}, h('code.address', { id: 'head' }, address), copyButton('copy-head', 'the address', address))),
        /^(dogecoin|bitcoin):/.test(uri) && h('a', { href: uri }, `Open in a ${peg.chain_name} wallet`))),
    h('p.hint', {}, 'Pay once, with the miner’s fee on top. ', guarantee ?? 'A late or second payment may be lost.', ' ',
      least_part && `A part under ${least_part} ${peg.coin} does not count. `,
      scan_notice
        ? `${scan_notice} Do not send it again.`
        : !watched && `A payment shows here only ${about(peg.relay.usual_lag_seconds)} after you send it: do not send it again.`),
    failure('pay', 'copy-amount', 'copy-head'),
    state.chain?.devnet && watched && button('pay', 'Pay from the devnet’s wallet', () => payFromDevnet(bridge_id), { look: 'primary' }));
}

/**
 * @param {QR} qr
 * @param {string} label
 */
function qrCode({ size, path }, label) {
  const side = size + 2 * quietZone;
  return h('svg.qr', { role: 'img', 'aria-label': label, viewBox: `${-quietZone} ${-quietZone} ${side} ${side}` }, h('path', { d: path }));
}

/** @type {(view: CrossingView) => Step} */
function relaying({ peg, crossing, payments = [] }) {
  const title = 'Confirm and relay';
  const reported = h('p', {}, `${plain(crossing.paid)} of ${coins(peg, crossing.amount)} reported.`);
  if (crossing.state === 'expired') return { title, status: 'later' };
  if (crossing.state === 'minted' || crossing.state === 'minted_short') return { title, status: 'done', body: reported };
  const { confirmations, usual_lag_seconds } = peg.relay;
  return {
    title,
    status: crossing.state === 'awaiting_report' ? 'now' : 'later',
    body: [
      h('p', {}, `A payment needs ${count(confirmations + 1, 'confirmation')} and the relay’s challenge window: ${about(usual_lag_seconds)} in all.`),
      paymentList(peg, payments),
      toUnits(crossing.paid) > 0n && reported,
    ],
  };
}

/** @type {(view: CrossingView) => Step} */
function minting({ peg, crossing }) {
  const title = `Get WOW[${crossing.y}]`;
  const burned = crossing.deposit_burned && collateral(peg, crossing.deposit_burned.amount);
  const { state: outcome, pool_id, gift, sponsor_fee, sponsor_paid } = crossing;
  const deposit = pool_id && crossing.crosser !== crossing.recipient ? 'sponsor’s deposit' : 'deposit';
  if (outcome === 'expired') {
    const late = pool_id ? 'A late payment may still mint, and then shows below.' : 'Only the Operator can return a late payment.';
    return { title, status: 'failed', body: h('p', {}, `Nothing was minted in time, and the ${deposit} of ${burned} was burned. ${late}`) };
  }
  if (outcome !== 'minted' && outcome !== 'minted_short') return { title, status: 'later' };
  return {
    title,
    status: 'done',
    body: [
      h('p.figure', {}, tokens(crossing.y, crossing.received)),
      h('p', {},
        burned && (outcome === 'minted' ? `The ${deposit} is back. ` : `${burned} of the ${deposit} was burned. `),
        sponsor_paid && sponsor_fee && `The sponsor took ${tokens(crossing.y, sponsor_fee)}. `,
        gift && (sponsor_paid ? `A gift of ${giftOf(gift)} arrived too. ` : 'The mint did not cover the sponsor’s fee, so the gift went back. '),
        crossing.guarantee ?? 'Never pay that address again: this bridge is crossed once.'),
      note('plain', safeWhile(peg, crossing.y), ' ', h('a', { href: pegLink('backing') }, 'See its backing')),
    ],
  };
}

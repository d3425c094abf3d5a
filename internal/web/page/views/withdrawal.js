// One withdrawal, step by step.

/** @import { WithdrawalView } from '../api.js' */
/** @import { Step } from './parts.js' */
import { coins, collateral, tokens } from '../amounts.js';
import { h } from '../dom.js';
import { followLink, state } from '../state.js';
import { secondsUntil, span, when } from '../time.js';
import { withAside } from './aside.js';
import { heading, note, steps } from './parts.js';
import { paymentList } from './payments.js';

/** @param {WithdrawalView} view */
export function withdrawal(view) {
  const { peg, withdrawal: w } = view;
  const escrow = collateral(peg, w.escrow.amount);
  const summary = {
    open: `${view.payments ? 'The payment is on its way' : 'The Operator owes you the payment'}. You may close this page and come back.`,
    paid: `${coins(peg, w.amount)} was paid.`,
    defaulted: `It was not paid in time, so you got ${escrow}.`,
    too_small: `That is too little for ${peg.chain_name} to carry, so you got ${escrow}.`,
  }[w.state];
  /** @type {Step} */
  const burned = { title: `Burn ${tokens(view.y, w.amount)}`, status: 'done', body: h('p', {}, `Against bridge ${w.bridge_id}, on ${when(view.opened_at)}.`) };
  return [
    heading(`Withdrawal of ${coins(peg, w.amount)}`, h('span', { role: 'status' }, summary)),
    withAside(peg, h('section.card', {},
      h('h2.unseen', {}, 'Steps'),
      shares(w.id),
      steps([burned, payment(view), settlement(view, escrow)]))),
  ];
}

/**
 * Leads to the other withdrawals of the burn that was just made.
 * @param {string} shown
 */
function shares(shown) {
  const { burn } = state;
  return burn.length > 1 && burn.includes(shown) && note('plain',
    `Your burn drew on ${burn.length} bridges, and each pays separately.`,
    h('nav.shares', { 'aria-label': 'Parts of the burn' },
      burn.map((id, i) => h('a', { href: followLink('withdrawals', id), 'aria-current': id === shown && 'page' }, `Part ${i + 1}`))));
}

/** @type {(view: WithdrawalView) => Step} */
function payment({ peg, withdrawal: w, payments = [], scan_notice }) {
  const title = `The Operator pays on ${peg.chain_name}`;
  const payee = h('p', {}, 'To ', h('code', {}, w.address));
  if (w.state === 'paid' || payments.length > 0) return { title, status: 'done', body: payee };
  if (w.state !== 'open') return { title, status: 'failed', body: payee };
  const left = secondsUntil(w.due);
  const countdown = left > 0
    ? h('p.countdown', {}, h('strong', { role: 'timer' }, `${span(left)} left`), ` to pay, until ${when(w.due)}`)
    : note('warn', 'It is overdue, though a payment made in time may still be reported.');
  return { title, status: 'now', body: [countdown, payee, scan_notice && h('p.hint', {}, scan_notice)] };
}

/** @type {(view: WithdrawalView, escrow: string) => Step} */
function settlement({ peg, withdrawal: w, payments = [] }, escrow) {
  if (w.state === 'paid') return { title: 'The payment is reported', status: 'done', body: h('p', {}, 'In transaction ', h('code', {}, w.txid)) };
  if (w.state !== 'open') return { title: 'You get the collateral', status: 'done', body: h('p.figure', {}, escrow) };
  return {
    title: 'The payment is reported',
    status: payments.length > 0 ? 'now' : 'later',
    body: [
      paymentList(peg, payments),
      h('p', {}, `The ${peg.coin} is in your wallet before that. If none is reported, you get ${escrow} `,
        'once the relay has passed the deadline and a grace period has run.'),
    ],
  };
}

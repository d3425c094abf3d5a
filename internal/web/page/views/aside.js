// The column beside a form or a journey: the visitor's account, and the peg's relay.

/** @import { Account, Crossing, Peg, Withdrawal } from '../api.js' */
/** @import { Child } from '../dom.js' */
/** @import { Tone } from './parts.js' */
import { disconnect, forgetRecipient, fund } from '../actions.js';
import { coins, collateral, tokens } from '../amounts.js';
import { h } from '../dom.js';
import { refresh } from '../refresh.js';
import { focus, followLink, pegLink, state, visitor } from '../state.js';
import { connectButtons } from './connect.js';
import { badge, brief, button, card, copyButton, facts, failure, warningsOf } from './parts.js';
import { relayBadge, relayLag } from './relays.js';

/** @type {Record<Crossing['state'] | Withdrawal['state'], [Tone, string]>} */
const standings = {
  awaiting_payment: ['warn', 'Open'],
  awaiting_report: ['warn', 'Open'],
  too_late_to_pay: ['warn', 'Ending'],
  minted: ['good', 'Minted'],
  minted_short: ['warn', 'Minted short'],
  expired: ['bad', 'Expired'],
  open: ['warn', 'Open'],
  paid: ['good', 'Paid'],
  defaulted: ['bad', 'Paid in collateral'],
  too_small: ['plain', 'Paid in collateral'],
};

const checkpoints = { true: 'agrees with a source node', false: 'FALSE', unchecked: 'not checked' };

/**
 * The peg's warnings come first: they bear on all that follows.
 * @param {Peg} peg
 * @param {Child} main
 * @param {Child} [advice] a card to put below the account
 */
export function withAside(peg, main, advice) {
  return h('div.stack.loose', {},
    warningsOf(peg),
    h('div.columns', {}, main, h('aside.stack.loose', {}, accountCard(peg), advice, pegCard(peg))));
}

/** @param {Peg} peg */
function pegCard(peg) {
  return card(`Peg ${peg.id}`, facts([
    ['Network', peg.network],
    ['Collateral', h('code', {}, peg.collateral.denom)],
    ['Relay', relayBadge(peg.relay)],
    ['Relay lag', h('a', { href: pegLink('relay') }, relayLag(peg.relay))],
    ['Checkpoint', checkpoints[peg.checkpoint]],
  ]));
}

/** @param {Peg} peg */
function accountCard(peg) {
  const { signer, account, chain, content } = state;
  const address = visitor();
  const title = h('span', { id: 'account', tabindex: -1 }, 'Your account');
  if (!address) {
    const needs = content?.name === 'bridges' && content.view.sponsored
      ? 'To cross it needs no coins, and a pasted address will do.'
      : `It needs a little ${peg.collateral.name} for a deposit.`;
    return card(title, h('p.muted', {}, `You sign with a Keplr-compatible wallet. ${needs}`), connectButtons('connect'));
  }
  const leave = () => (signer ? disconnect() : forgetRecipient()).then(() => focus('account'));
  return card([title, !signer && badge('plain', 'Pasted'), signer?.kind === 'throwaway' && badge('plain', 'Throwaway')],
    h('div.row', {}, brief(address), copyButton('copy-account', 'your address', address)),
    account && balances(peg, account),
    account && activity(peg, account),
    failure('fund', 'copy-account'),
    h('div.row', {},
      button('disconnect', signer ? 'Disconnect' : 'Forget this address', leave, { look: 'link' }),
      signer && chain?.devnet && button('fund', 'Top up from the faucet', () => fund(address).then(refresh), { look: 'link' })),
    !signer && connectButtons('connect'));
}

/** @type {(peg: Peg, account: Account) => Child} */
function balances(peg, { holdings = [], collateral: held }) {
  return h('ul.balances', { 'aria-label': 'Balances' },
    holdings.map(({ y, amount, peg_id }) =>
      h('li', {}, tokens(y, amount), peg_id !== peg.id && h('a', { href: pegLink('redeem', peg_id) }, `of peg ${peg_id}`))),
    h('li', {}, collateral(peg, held)));
}

/** @type {(peg: Peg, account: Account) => Child} */
function activity(peg, { crossings = [], withdrawals = [] }) {
  /** @type {(href: string, label: string, standing: keyof typeof standings) => Child} */
  const entry = (href, label, standing) => h('li', {}, h('a', { href }, h('span', {}, label), badge(...standings[standing])));
  return crossings.length + withdrawals.length > 0 && h('ul.activity', { 'aria-label': 'Crossings and withdrawals' },
    crossings.map((c) => entry(followLink('crossings', c.bridge_id), `Cross ${coins(peg, c.amount)}`, c.state)),
    withdrawals.map((w) => entry(followLink('withdrawals', w.id), `Redeem ${coins(peg, w.amount)}`, w.state)));
}

/** @import { BurnQuote, Holding, Peg } from '../api.js' */
import { burn, reviewBurn, takeDevnetAddress } from '../actions.js';
import { coins, collateral, formatUnits, tokens, toUnits } from '../amounts.js';
import { h } from '../dom.js';
import { noQuote, pegLink, state, update } from '../state.js';
import { when } from '../time.js';
import { connectButtons } from './connect.js';
import { button, facts, failure, field, note, typed } from './parts.js';
import { outcome, terms } from './terms.js';

/** @param {Partial<typeof state.redeem>} change */
const edit = (change) => update({ ...noQuote, redeem: { ...state.redeem, ...change } });

/** @param {Peg} peg */
export function redeemForm(peg) {
  const { redeem, burnQuote, signer, account } = state;
  if (!signer) return h('div.stack', {}, h('p', {}, 'Connect the account that holds your WOW[y].'), connectButtons('redeem'));
  if (!account) return h('p.muted', {}, 'Reading your account…');
  const holdings = (account.holdings ?? []).filter((holding) => holding.peg_id === peg.id);
  const held = holdings.find((holding) => holding.denom === redeem.denom) ?? holdings[0];
  if (!held) return note('plain', 'You hold no WOW[y] of this peg. ', h('a', { href: pegLink('cross') }, `Take some ${peg.coin} across`), ' first.');

  return h('div.stack', { id: 'redeem' },
    h('form.stack', {},
      holdings.length > 1 && tokenChoice(holdings, held),
      field('redeem-amount', 'You burn', { inputmode: 'decimal', placeholder: '0', value: redeem.amount, oninput: (event) => edit({ amount: typed(event) }) }, {
        look: 'large',
        after: h('span.unit', {}, `WOW[${held.y}]`),
        hint: [`You hold ${tokens(held.y, held.amount)}. `, h('button.link', { type: 'button', onclick: () => edit({ amount: held.amount }) }, 'Burn all')],
      }),
      field('redeem-address', `Your ${peg.chain_name} address`, { value: redeem.address, oninput: (event) => edit({ address: typed(event) }) }, {
        hint: state.chain?.devnet && peg.network === 'dogecoin-regtest'
          ? button('new-address', 'Use an address of the devnet’s wallet', takeDevnetAddress, { look: 'link' })
          : `On ${peg.network}. It cannot be changed after the burn.`,
      }),
      failure('review', 'new-address'),
      !burnQuote && button('review', 'Review the burn', () => reviewBurn(held.denom), { look: 'primary', submits: true })),
    burnQuote && burnTerms(peg, burnQuote));
}

/**
 * @param {Holding[]} holdings
 * @param {Holding} held
 */
function tokenChoice(holdings, held) {
  return h('div.field', {},
    h('label', { for: 'token' }, 'Token'),
    h('select', { id: 'token', value: held.denom, onchange: (event) => edit({ denom: typed(event) }) },
      holdings.map(({ denom, y }) => h('option', { value: denom }, `WOW[${y}]`))));
}

/**
 * @param {Peg} peg
 * @param {BurnQuote} quote
 */
function burnTerms(peg, quote) {
  const { split, y } = quote;
  const owed = split.shares.reduce((sum, share) => (share.too_small ? sum : sum + toUnits(share.amount)), 0n);
  /** @type {[string, string][]} */
  const shares = split.shares.map(({ bridge_id, amount, escrow, too_small }) => [`Bridge ${bridge_id}`, too_small
    ? `pays ${collateral(peg, escrow.amount)} at once, as ${peg.chain_name} cannot carry ${coins(peg, amount)}`
    : `owes ${coins(peg, amount)}, or else ${collateral(peg, escrow.amount)}`]);
  const details = [
    outcome('You get', `${formatUnits(owed)} ${peg.coin}`),
    facts([
      ['At', h('code', {}, split.address)],
      ...shares,
      ['Due by', when(split.due)],
      toUnits(split.unburned) > 0n && ['Not burned', `${tokens(y, split.unburned)}, which one burn cannot take; you keep it`],
      split.small_remainder !== undefined && ['Left over', split.small_remainder],
    ]),
    note('plain', 'A burn cannot be undone. What is not paid in time comes to you in collateral.'),
  ];
  return terms(details, quote.doubts, `Burn ${tokens(y, split.burned)}`, () => burn(quote));
}

/** @import { BridgesView, OpenBridge, OpenPool, Peg } from '../api.js' */
import { coins, collateral, formatUnits, plain } from '../amounts.js';
import { h } from '../dom.js';
import { focus, noQuote, pegLink, state, update } from '../state.js';
import { withAside } from './aside.js';
import { crossForm } from './cross.js';
import { card, heading, note, table } from './parts.js';
import { redeemForm } from './redeem.js';

/** @param {BridgesView} view */
export function home(view) {
  const { peg } = view;
  const redeeming = state.route.name === 'redeem';
  /** @type {(name: string, label: string) => import('../dom.js').View} */
  const tab = (name, label) => h('a', { href: pegLink(name), 'aria-current': name === state.route.name && 'page' }, label);
  const form = h('section.card', {},
    h('nav.tabs', { 'aria-label': 'Direction' }, tab('cross', 'Cross'), tab('redeem', 'Redeem')),
    state.inDoubt && h('div.note.warn', { role: 'alert' },
      'Your transaction was sent, and its outcome is not known. It may still run: watch your account before you try again.'),
    redeeming ? redeemForm(peg) : crossForm(view));
  return [
    heading(`Take ${peg.coin} across, and bring it back`, [
      `Pay from any ${peg.chain_name} wallet and get WOW[y], a token backed by collateral. `,
      `Burn it to get your ${peg.coin} back, or else the collateral.`,
    ]),
    withAside(peg, h('div.stack.loose', {}, form, !redeeming && offers(view)), safety(peg)),
  ];
}

/** @param {Peg} peg */
function safety(peg) {
  const one = collateral(peg, peg.whole_collateral);
  return card('When is WOW[y] safe to hold?',
    h('p', {}, h('strong', {}, `While ${one} is worth at least y ${peg.coin}. `),
      `Each token is then backed by collateral worth a whole ${peg.coin}, so an Operator gains nothing by keeping yours. A lower y is safer.`),
    h('p.muted', {}, 'The chain knows no prices, so you must watch this one, and redeem before it falls that far. ',
      `You also trust the chain’s validators, ${peg.chain_name}’s miners, and that one honest watcher is online. `,
      h('a', { href: pegLink('backing') }, 'Check a price')));
}

/** @param {BridgesView} view */
function offers({ peg, pools = [], bridges = [], partial }) {
  const title = 'Pools and open bridges';
  if (pools.length + bridges.length === 0) return card(title, note('plain', 'No pool or bridge is open. Anyone may post collateral and open one.'));
  /** @type {(offer: OpenPool | OpenBridge) => string} */
  const fee = ({ flat_fee, fee_bps }) => `${coins(peg, flat_fee)} + ${formatUnits(BigInt(fee_bps), 2)}%`;
  return card(title,
    h('p.muted', {}, 'A pool opens a new bridge for each crossing, and an open bridge takes one. ',
      `Beside their own fees, every crossing pays a relay tax of ${coins(peg, peg.relay_tax)}.`),
    table(title, ['Offer', 'Token', 'Takes', 'Fee', 'Choice'], [
      ...pools.map((pool) => [
        `Pool ${pool.id}`,
        `WOW[${pool.y}]`,
        pool.room ? `${plain(pool.min_lock)} to ${coins(peg, pool.room)}` : 'Nothing at present',
        fee(pool),
        pool.room ? chooser('pool', pool.id) : h('span.muted', {}, 'No room'),
      ]),
      ...bridges.map((bridge) => [
        `Bridge ${bridge.id}`,
        `WOW[${bridge.y}]`,
        `${plain(bridge.min_lock)} to ${coins(peg, bridge.capacity)}`,
        fee(bridge),
        bridge.by_memo ? h('span.muted', {}, 'By memo only') : chooser('bridge', bridge.id),
      ]),
    ]),
    partial && h('p.hint', {}, 'More are open. The best of all that fits your amount is chosen for you.'));
}

/**
 * @param {'pool' | 'bridge'} kind
 * @param {string} id
 */
function chooser(kind, id) {
  const choose = () => {
    update({ ...noQuote, cross: { ...state.cross, pool: '', bridge: '', [kind]: id } });
    focus('cross-amount');
  };
  return h('button.small', { type: 'button', onclick: choose }, `Use ${kind} ${id}`);
}

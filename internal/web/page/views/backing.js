// Each token's supply against its collateral, and its y-queue.

/** @import { Peg, Token, TokensView } from '../api.js' */
/** @import { Ratio } from '../amounts.js' */
import { coins, collateral, formatUnits, parseRatio, percent, ratioOf, tokens, toUnits, worth } from '../amounts.js';
import { h } from '../dom.js';
import { state, update } from '../state.js';
import { badge, card, count, field, heading, note, safeWhile, table, typed, warningsOf } from './parts.js';

/** @param {TokensView} view */
export function backing({ peg, tokens = [], partial }) {
  const text = state.price.trim();
  const price = parseRatio(text);
  const mistyped = text !== '' && !price;
  return [
    heading('What backs WOW[y]', `Each token is backed twice: by ${peg.coin} that an Operator holds, and by collateral that you get if it does not pay.`),
    warningsOf(peg),
    card('Check a price',
      field('price', `${collateral(peg, peg.whole_collateral)} is worth`, {
        inputmode: 'decimal', value: state.price, 'aria-invalid': mistyped, oninput: (event) => update({ price: typed(event) }),
      }, {
        look: 'short',
        after: h('span.unit', {}, peg.coin),
        hint: mistyped ? 'Write a plain number, such as 150 or 0.5, with no comma.' : 'The chain knows no prices. Enter today’s to see which tokens are safe.',
      })),
    h('div.stack.loose', {}, tokens.map((token) => tokenCard(peg, token, price))),
    tokens.length === 0 && note('plain', 'No WOW[y] of this peg exists at present.'),
    partial && h('p.hint', {}, 'Only the largest tokens are shown.'),
  ];
}

/**
 * @param {Peg} peg
 * @param {Token} token
 * @param {Ratio | null} price
 */
function tokenCard(peg, token, price) {
  const y = ratioOf(token.y);
  const headroom = price ? price.over * y.under - y.over * price.under : 0n;
  const trusted = peg.checkpoint !== 'false';
  const safe = trusted && headroom >= 0n;
  const verdict = trusted && price && (safe
    ? `At your price it is safe: the collateral could lose ${percent(headroom, price.over * y.under)}% of its worth.`
    : 'At your price it is not safe: an Operator would gain by keeping the coins. Redeem, or move to a lower y.');
  const atPrice = price && (safe ? badge('good', 'Safe at your price') : badge('bad', 'Not safe at your price'));
  return card([`WOW[${token.y}]`, trusted ? atPrice : badge('bad', 'Not safe at any price')],
    h('p', { role: 'status' }, safeWhile(peg, token.y), ' ', verdict),
    chart(peg, token, price ?? y, price ? 'at your price' : 'at the lowest safe price', safe),
    token.partial && h('p.hint', {}, `The chart sums only the first ${count(token.bridges, 'bridge')} of the queue.`),
    toUnits(token.shortfall) > 0n && note('bad', `${coins(peg, token.shortfall)} is reported missing. Holders can claim collateral for it, with `,
      h('code', {}, 'wowd tx bridge claim-missing'), '.'),
    queue(peg, token));
}

/**
 * @param {Peg} peg
 * @param {Token} token
 * @param {Ratio} price
 * @param {string} priced
 * @param {boolean} safe
 */
function chart(peg, token, price, priced, safe) {
  const supply = toUnits(token.supply);
  const backed = worth(peg, token.collateral, price);
  const shortfall = toUnits(token.shortfall);
  const held = supply > shortfall ? supply - shortfall : 0n;
  // The supply's line stays clear of the edge, so that a bar is seen to reach it.
  const scale = backed * 4n > supply * 5n ? backed : (supply * 5n) / 4n;
  const line = `${percent(supply, scale)}%`;
  /** @type {(look: string, label: string, figure: string, units: bigint) => import('../dom.js').View} */
  const bar = (look, label, figure, units) => h('div', {},
    h('dt', {}, label),
    h('dd', {}, h('span', {}, figure), h(`svg.bar.${look}`, { 'aria-hidden': true },
      h('rect', { y: 4, height: 20, rx: 4, width: `${percent(units, scale)}%` }), h('line', { x1: line, x2: line, y1: 0, y2: 28 }))));
  return h('dl.chart', { 'aria-label': `Supply of WOW[${token.y}] against its backing` },
    bar('supply', 'Supply', tokens(token.y, token.supply), supply),
    bar(safe ? 'good' : 'bad', 'Collateral', `${collateral(peg, token.collateral)}, worth ${formatUnits(backed)} ${peg.coin} ${priced}`, backed),
    bar('source', 'Held by Operators', `${formatUnits(held)} ${peg.coin}`, held));
}

/**
 * @param {Peg} peg
 * @param {Token} token
 */
function queue(peg, { y, queue = [], bridges }) {
  return h('div.stack.tight', {},
    h('h3', {}, `The y-queue: ${count(bridges, 'bridge')}`),
    h('p.hint', {}, 'A burn draws on them in this order.', bridges > queue.length && ` The first ${queue.length} are shown.`),
    table(`Queue of WOW[${y}]`, ['Place', 'Bridge', 'Backs', 'Collateral', 'Missing'], queue.map((bridge, i) => [
      i + 1,
      bridge.id,
      tokens(y, bridge.locked),
      collateral(peg, bridge.collateral),
      toUnits(bridge.shortfall) > 0n ? badge('bad', coins(peg, bridge.shortfall)) : 'None',
    ])));
}

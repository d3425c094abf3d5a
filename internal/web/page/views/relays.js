/** @import { Chain, DisputesView, Relay } from '../api.js' */
import { h } from '../dom.js';
import { about, secondsUntil, span, when } from '../time.js';
import { disputes } from './disputes.js';
import { badge, block, card, count, heading, note, warningsOf } from './parts.js';

/**
 * @param {Chain} chain
 * @param {DisputesView} view
 */
export function relays({ relays = [], partial }, view) {
  return [
    heading('The relay', 'It tells this chain what happened on the source. Anyone may submit blocks, and they count unless somebody challenges them in time.'),
    h('div.stack.loose', {}, relays.map(relayCard)),
    relays.length === 0 && note('plain', 'This chain has no relay yet.'),
    partial && h('p.hint', {}, 'Only the first relays and pegs are listed.'),
    disputes(view),
  ];
}

/** @param {Relay} relay */
export function relayBadge({ state, open_disputes }) {
  if (state === 'paused') return badge('bad', 'Paused');
  if (open_disputes > 0) return badge('warn', count(open_disputes, 'open dispute'));
  return badge('good', state === 'verifying' ? 'Verifying' : 'Listening');
}

/** @param {Relay} relay */
export const relayLag = (relay) => `${span(relay.lag_seconds)} behind`;

/** @param {Relay} relay */
function relayCard(relay) {
  /** @type {(label: string, figure: string, detail: string) => import('../dom.js').View} */
  const tile = (label, figure, detail) => h('div', {}, h('dt', {}, label), h('dd.figure', {}, figure), h('dd.hint', {}, detail));
  const left = relay.window_end ? secondsUntil(relay.window_end) : 0;
  return card([`Relay ${relay.id}, of ${relay.network}`, relayBadge(relay)],
    h('dl.tiles', {},
      tile('History', `Block ${block(relay.height)}`, when(relay.time)),
      tile('Lag', relayLag(relay), `A payment takes ${about(relay.usual_lag_seconds)} to count`),
      relay.submitted_height
        ? tile('Submitted', `To block ${block(relay.submitted_height)}`, left > 0 ? `Accepted in ${span(left)}, unless challenged` : 'Its window is ending')
        : tile('Submitted', 'Nothing', 'It waits for a Relayer')),
    relay.state === 'paused' && note('bad', 'Part of the history is being replaced. Reports of recent payments, and deadlines, wait until that ends.'),
    warningsOf(relay));
}

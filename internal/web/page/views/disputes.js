// Each dispute as a timeline.

/** @import { Dispute, DisputesView, Move } from '../api.js' */
/** @import { Step } from './parts.js' */
import { h } from '../dom.js';
import { state } from '../state.js';
import { secondsUntil, span, when } from '../time.js';
import { badge, block, brief, card, count, note, steps } from './parts.js';

/** @param {string} side */
const party = (side) => (side === 'defender' ? 'The Defender' : 'The Challenger');

/** @type {Record<string, string>} */
const duties = {
  open: 'reveal the hashes below those in question',
  point: 'point at the first hash that it disagrees with',
  show_sample: 'show the first blocks in question',
  decide: 'concede, or demand the rest',
  show_all: 'show all the remaining blocks',
};

/** @type {Record<string, string>} */
const endings = { shown: 'Every block owed was shown to be valid.', conceded: 'The other side conceded.', out_of_time: 'The other side ran out of time.' };

/** @param {DisputesView} view */
export function disputes({ disputes = [], older }) {
  return h('section.stack.loose', {},
    h('h2.section', {}, 'Disputes'),
    disputes.length === 0 && note('plain', 'Nobody has challenged a submission.'),
    h('div.stack.loose', {}, disputes.map(disputeCard)),
    h('div.row', {},
      state.route.query.has('page') && h('a', { href: '#/relay' }, 'Newest disputes'),
      older && h('a', { href: `#/relay?${new URLSearchParams({ page: older })}` }, 'Older disputes')));
}

/** @param {Dispute} dispute */
function disputeCard(dispute) {
  const { id, relay_id, defender, challenger, moves = [], partial } = dispute;
  return card([`Dispute ${id}, on relay ${relay_id}`, dispute.phase === 'over' ? badge('plain', 'Over') : badge('warn', 'Open')],
    h('p.muted', {}, 'The Defender, ', brief(defender), ', submitted blocks that the Challenger, ', brief(challenger), ', holds to be false.'),
    steps([...moves.map(moveStep), lastStep(dispute)]),
    partial && h('p.hint', {}, `Only the first ${count(moves.length, 'move')} are shown.`));
}

/** @type {(move: Move) => Step} */
function moveStep({ kind, side, first, last, time }) {
  const blocks = first === last ? `block ${block(first)}` : `blocks ${block(first)} to ${block(last)}`;
  /** @type {Record<string, string>} */
  const deeds = {
    challenge: `challenged ${blocks}`,
    open_nodes: `revealed the hashes of ${blocks}`,
    point_at: `pointed at ${blocks}`,
    show_evidence: `showed ${blocks}`,
    demand_rest: `demanded ${blocks}`,
    concede: 'conceded',
    time_out: 'ran out of time',
  };
  return { title: `${party(side)} ${deeds[kind] ?? kind}`, status: 'done', body: h('p', {}, when(time)) };
}

/** @type {(dispute: Dispute) => Step} */
function lastStep({ phase, turn, deadline, blocks_left, winner, ending }) {
  if (phase === 'over') return { title: `${party(winner)} won`, status: 'done', body: h('p', {}, endings[ending]) };
  const left = secondsUntil(deadline);
  return {
    title: `${party(turn)} must ${duties[phase] ?? phase}`,
    status: 'now',
    body: h('p.countdown', {}, h('strong', { role: 'timer' }, `${left > 0 ? span(left) : count(blocks_left, 'block')} left`), ' to move, or it loses'),
  };
}

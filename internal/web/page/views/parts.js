// The pieces that the views share.

/** @import { Coin, Peg } from '../api.js' */
/** @import { Child, Props, View } from '../dom.js' */
import { act, copy } from '../actions.js';
import { collateral, hostCoins } from '../amounts.js';
import { h } from '../dom.js';
import { state } from '../state.js';

/** @param {string} text a message, which may start in lower case and lack its full stop */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (/[.!?]$/.test(text) ? '' : '.');

/** @type {(count: number, noun: string) => string} */
export const count = (count, noun) => `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

/** @param {number} height */
export const block = (height) => height.toLocaleString('en-US');

/** @param {string} text an address or a hash that is shown only to tell it from others */
export const brief = (text) => h('code', { title: text }, text.length > 20 ? `${text.slice(0, 10)}…${text.slice(-6)}` : text);

/** @type {(peg: Peg, y: string) => string} */
export const safeWhile = (peg, y) => (peg.checkpoint === 'false'
  ? `WOW[${y}] is not safe to hold: its relay’s checkpoint is false.`
  : `WOW[${y}] is safe to hold while ${collateral(peg, peg.whole_collateral)} is worth at least ${y} ${peg.coin}.`);

/**
 * Anyone may reserve with a gift in any coin, so only the coin for gas is named in whole units.
 * @param {Coin} gift
 */
export function giftOf({ denom, amount }) {
  const coin = state.chain?.coin;
  return coin?.denom === denom ? `${hostCoins(coin, amount)} for gas` : hostCoins({ denom, name: denom, decimals: 0 }, amount);
}

/** @type {(title: string, lead: Child | Child[]) => View} */
export const heading = (title, lead) => h('div.heading', {}, h('h1', { id: 'title', tabindex: -1 }, title), h('p.lead', {}, lead));

/** @type {(title: Child | Child[], ...children: (Child | Child[])[]) => View} */
export const card = (title, ...children) => h('section.card', {}, h('h2', {}, title), ...children);

/** @typedef {'good' | 'warn' | 'bad' | 'plain'} Tone */

/** @type {(tone: Tone, text: string) => View} */
export const badge = (tone, text) => h(`span.badge.${tone}`, {}, text);

/** @type {(tone: Tone, ...children: (Child | Child[])[]) => View} */
export const note = (tone, ...children) => h(`div.note.${tone}`, {}, ...children);

/** @param {([string, Child | Child[]] | false)[]} rows */
export function facts(rows) {
  return h('dl.facts', {}, rows.map((row) => row && h('div', {}, h('dt', {}, row[0]), h('dd', {}, row[1]))));
}

/**
 * On a narrow screen each row becomes a card, whose cells carry their column's name.
 * @param {string} label
 * @param {string[]} columns
 * @param {(Child | Child[])[][]} rows
 */
export function table(label, columns, rows) {
  return h('table', { 'aria-label': label },
    h('thead', {}, h('tr', {}, columns.map((column) => h('th', { scope: 'col' }, column)))),
    h('tbody', {}, rows.map((cells) => h('tr', {}, cells.map((cell, i) => h('td', { 'data-column': columns[i] }, cell))))));
}

/**
 * A button that does some work. It is never disabled outright, which would drop the keyboard's focus.
 * @param {string} id
 * @param {string} label
 * @param {() => Promise<unknown>} work
 * @param {{ look?: string, submits?: boolean, blocked?: boolean }} options
 */
export function button(id, label, work, { look = 'secondary', submits = false, blocked = false } = {}) {
  const atWork = state.busy.id === id;
  return h(`button.${look}`, {
    id,
    type: submits ? 'submit' : 'button',
    'aria-disabled': blocked || state.busy.id !== '',
    'aria-busy': atWork,
    onclick: (event) => {
      event.preventDefault();
      if (!blocked) act(id, work);
    },
  }, atWork && state.busy.doing ? `${state.busy.doing}…` : label);
}

/** @param {string[]} ids the buttons whose errors show here */
export function failure(...ids) {
  return ids.includes(state.failure.id) && h('div.note.bad', { role: 'alert' }, sentence(state.failure.message));
}

/** @type {(id: string, what: string, text: string) => View} */
export function copyButton(id, what, text) {
  const view = button(id, state.copied === id ? 'Copied' : 'Copy', () => copy(id, text), { look: 'small' });
  return { ...view, props: { ...view.props, 'aria-label': `${state.copied === id ? 'Copied' : 'Copy'} ${what}` } };
}

/** @param {Event} event of an input or a select */
export const typed = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/**
 * @param {string} id
 * @param {string} label
 * @param {Props} props of the input
 * @param {{ after?: Child | Child[], hint?: Child | Child[], look?: string }} extras
 */
export function field(id, label, props, { after, hint, look = 'plain' } = {}) {
  const input = { id, type: 'text', autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false', 'aria-describedby': hint ? `${id}-hint` : undefined };
  return h('div.field', {},
    h('label', { for: id }, label),
    h(`div.control.${look}`, {}, h('input', { ...input, ...props }), after),
    hint && h('p.hint', { id: `${id}-hint` }, hint));
}

/** @param {string[]} warnings */
export function warningList(warnings = []) {
  return warnings.length > 0 && note('warn', bullets(warnings));
}

/** @param {string[]} lines */
export const bullets = (lines) => h('ul', {}, lines.map((line) => h('li', {}, line)));

/**
 * Every devnet has the same warnings, and nothing to lose, so there they are folded away.
 * @param {{ network: string, checkpoint?: Peg['checkpoint'], warnings?: string[] }} subject a peg or a relay
 */
export function warningsOf({ network, checkpoint, warnings = [] }) {
  const expected = state.chain?.devnet && network.endsWith('-regtest') && checkpoint !== 'false';
  if (!expected || warnings.length === 0) return warningList(warnings);
  return h('details.note.warn', {}, h('summary', {}, `Not for real money: ${count(warnings.length, 'warning')}`), bullets(warnings));
}

/** @typedef {{ title: Child | Child[], status: 'done' | 'now' | 'later' | 'failed', body?: Child | Child[] }} Step */

const statusWords = { done: 'Done: ', now: 'Now: ', later: 'To come: ', failed: 'Failed: ' };

/** @param {Step[]} list */
export function steps(list) {
  return h('ol.steps', {}, list.map(({ title, status, body }) =>
    h(`li.${status}`, { 'aria-current': status === 'now' && 'step' },
      h('h3', {}, h('span.unseen', {}, statusWords[status]), title),
      h('div.step', {}, body))));
}

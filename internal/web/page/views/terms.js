// The review of a quote, which comes between a form and a signature.

/** @import { Child } from '../dom.js' */
import { h } from '../dom.js';
import { state, update } from '../state.js';
import { bullets, button, failure, note } from './parts.js';

/**
 * @param {Child[]} details
 * @param {string[] | undefined} doubts what the visitor must agree to before signing
 * @param {string} label of the button that signs
 * @param {() => Promise<void>} sign
 * @param {Child} [instead] what takes that button's place
 */
export function terms(details, doubts = [], label, sign, instead) {
  const blocked = doubts.length > 0 && !state.agreed;
  return h('div.terms', {},
    h('h2', { id: 'terms', tabindex: -1 }, 'The terms'),
    h('div.stack', {}, details),
    doubts.length > 0 && note('warn',
      bullets(doubts),
      h('label.check', {}, h('input', { type: 'checkbox', checked: state.agreed, onchange: () => update({ agreed: !state.agreed }) }), 'I accept that')),
    failure('sign'),
    instead || button('sign', label, sign, { look: 'primary', blocked }));
}

/** @type {(label: string, amount: string) => Child} */
export const outcome = (label, amount) => h('p.outcome', {}, h('span', {}, label), ' ', h('strong', {}, amount));

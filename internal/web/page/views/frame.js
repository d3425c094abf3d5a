/** @import { Chain } from '../api.js' */
/** @import { Child } from '../dom.js' */
import { h } from '../dom.js';
import { focus, pegLink, state } from '../state.js';
import { backing } from './backing.js';
import { crossing } from './crossing.js';
import { home } from './home.js';
import { badge, heading, sentence, typed, warningList } from './parts.js';
import { relays } from './relays.js';
import { withdrawal } from './withdrawal.js';

const outages = {
  node: ['The node is unreachable.', 'Nothing is lost, and the page keeps trying. Until it answers, anything shown may be out of date.'],
  server: ['The server of this page is unreachable, and so is the node.', 'Nothing is lost, and the page keeps trying.'],
};

/** @returns {Child[]} */
export function frame() {
  const { chain, outage } = state;
  return [
    h('button.skip', { type: 'button', onclick: () => focus('title') }, 'Skip to the content'),
    h('header', {}, h('div.width', {},
      h('a.brand', { href: pegLink('cross') }, h('img', { src: 'icon.svg', alt: '', width: 30, height: 30 }), 'wowbridge'),
      navigation(),
      h('div.chain', {}, chain && pegChoice(chain), chain && badge(outage ? 'bad' : 'good', chain.id)))),
    h('main.width', {},
      outage && h('div.note.bad', { role: 'alert' }, h('strong', {}, outages[outage][0]), ' ', outages[outage][1]),
      warningList(chain?.warnings),
      content()),
    h('footer.width', {},
      chain?.devnet && 'This is a devnet: its coins are worthless. ',
      'This page shows what one node says, the address to pay included. Use one that you trust, or run your own with ',
      h('code', {}, 'wowd web'), '.'),
  ];
}

function navigation() {
  const section = ['backing', 'relay'].includes(state.route.name) ? state.route.name : 'cross';
  return h('nav', { 'aria-label': 'Sections' }, [['cross', 'Bridge'], ['backing', 'Backing'], ['relay', 'Relay']].map(([name, label]) =>
    h('a', { href: pegLink(name), 'aria-current': name === section && 'page' }, label)));
}

/** @param {Chain} chain */
function pegChoice({ pegs = [] }) {
  if (pegs.length < 2 || state.route.name === 'relay') return null;
  const view = ['redeem', 'backing'].includes(state.route.name) ? state.route.name : 'cross';
  const value = state.route.query.get('peg') ?? state.pegId;
  return h('select', { id: 'peg', 'aria-label': 'Peg', value, onchange: (event) => (location.hash = pegLink(view, typed(event))) },
    pegs.map((peg) => h('option', { value: peg.id }, `Peg ${peg.id}: ${peg.network}, ${peg.collateral}`)));
}

function content() {
  const { chain, content } = state;
  if (!chain || !content) {
    return state.outage ? heading('Waiting for the node', 'The page will fill in by itself.') : h('p.loading', { role: 'status' }, 'Reading the chain…');
  }
  return h('div.content', { id: `view-${content.name}` }, body(chain, content));
}

/**
 * @param {Chain} chain
 * @param {import('../state.js').Content} content
 * @returns {Child[]}
 */
function body(chain, content) {
  switch (content.name) {
    case 'bridges': return home(content.view);
    case 'tokens': return backing(content.view);
    case 'disputes': return relays(chain, content.view);
    case 'crossing': return crossing(content.view);
    case 'withdrawal': return withdrawal(content.view);
    case 'nothing': return [heading('Nothing to show', [sentence(content.reason), ' ', h('a', { href: pegLink('cross') }, 'Back to the bridge')])];
  }
}

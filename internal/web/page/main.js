import { reconnect } from './actions.js';
import { patch } from './dom.js';
import { refresh } from './refresh.js';
import { blankCrossing, changes, focus, noQuote, readRoute, state, update } from './state.js';
import { frame } from './views/frame.js';

const refreshPause = 2000;
const app = /** @type {HTMLElement} */ (document.getElementById('app'));

function draw() {
  patch(app, frame());
  const title = [document.getElementById('title')?.textContent, 'wowbridge'].filter(Boolean).join(' · ');
  if (document.title !== title) document.title = title;
}

async function navigate() {
  const route = readRoute();
  const pegId = route.query.get('peg');
  if (pegId && pegId !== state.pegId) {
    update({ cross: { ...state.cross, ...blankCrossing }, redeem: { denom: '', amount: '', address: '' }, price: '', account: null });
  }
  // The two forms share their content, so it stays on the screen between them.
  const isTab = [route, state.route].every(({ name }) => ['cross', 'redeem'].includes(name)) && pegId === state.pegId;
  update({ ...noQuote, route, content: isTab ? state.content : null });
  if (!isTab) scrollTo(0, 0);
  const focused = document.activeElement;
  await refresh();
  if (!isTab && document.activeElement === focused && focused?.id !== 'peg') focus('title');
}

async function keepFresh() {
  try {
    if (!document.hidden) await refresh();
  } finally {
    setTimeout(keepFresh, refreshPause);
  }
}

changes.addEventListener('change', draw);
addEventListener('hashchange', navigate);
addEventListener('keplr_keystorechange', reconnect);
addEventListener('leap_keystorechange', reconnect);
document.addEventListener('visibilitychange', () => document.hidden || refresh());
setInterval(draw, 1000);
draw();
keepFresh();

// Wallets put themselves on the page while it loads, and need the chain's id.
await new Promise((loaded) => (document.readyState === 'complete' ? loaded(null) : addEventListener('load', loaded)));
while (!state.chain) await new Promise((changed) => changes.addEventListener('change', changed, { once: true }));
await reconnect();

// The cases share one devnet and one browser. Those of a group run at once, on bridges of their own.

import { after, before, describe, it } from 'node:test';
import * as faults from './cases/faults.js';
import * as journeys from './cases/journeys.js';
import * as mishaps from './cases/mishaps.js';
import * as pools from './cases/pools.js';
import * as requests from './cases/requests.js';
import * as views from './cases/views.js';
import { launch } from './visitor.js';
import { startDevnet } from './wowd.js';

/** @typedef {{ devnet: import('./wowd.js').Devnet, browser: import('playwright-core').Browser }} Stage */
/** @typedef {(t: import('node:test').TestContext, stage: Stage) => Promise<void>} Case */

describe('the web page', () => {
  const stage = /** @type {Stage} */ ({});
  before(async () => {
    stage.devnet = await startDevnet();
    stage.browser = await launch();
  });
  after(() => Promise.all([stage.browser?.close(), stage.devnet?.stop()]));

  /** @type {(name: string, cases: Record<string, Case>) => void} */
  const group = (name, cases) => void describe(name, { concurrency: true }, () => {
    for (const [name, run] of Object.entries(cases)) it(name, (t) => run(t, stage));
  });

  group('crosses and redeems', {
    'with a throwaway account, by keyboard alone': journeys.throwawayByKeyboard,
    'with a wallet, on a phone': journeys.walletOnAPhone,
    'with a hardware wallet, through wowd web': journeys.hardwareWallet,
  });
  group('shows', {
    'supply against collateral, and the y-queue': views.backing,
    'a dispute as a timeline': views.dispute,
    'each way in which a crossing, a burn or a peg goes wrong': mishaps.badEndings,
    'the API, with a form to try a route': views.apiBrowser,
  });
  group('copes with', {
    'a burn that draws on several bridges': journeys.splitBurn,
    'an unreachable node or server': faults.outage,
    'markup from the chain or a link': faults.markup,
    'typing mistakes': faults.typos,
    'bad requests': requests.badRequests,
    'bad flags of wowd web': requests.badFlags,
  });
  group('crosses through a pool', {
    'to a pasted address, with a surplus and later payments': pools.pastedAddress,
    'from a wallet with no coins, on a phone': pools.emptyWallet,
    'unless it changes its terms, is spent or closes': pools.changingPool,
    'unless the sponsor is down or out of budget': pools.failingSponsor,
    'unless a stranger reserved on bad terms': pools.strangersTerms,
  });
});

/** @import { Case } from '../page.test.js' */
import assert from 'node:assert/strict';
import { phone, Visitor } from '../visitor.js';

/**
 * The journeys have crossed 1,900 DOGE and redeemed 330.
 * @type {Case}
 */
export async function backing(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  await visitor.open('backing');
  await visitor.sees('1,570 WOW[100]');
  await visitor.sees('15.7 STAKE, worth 1,570 DOGE at the lowest safe price');
  const { bridges } = await devnet.get('/wowbridge/bridge/v1/queues/wow/1/100');
  assert.equal(bridges.length, 3);
  const queue = await visitor.page.getByRole('table', { name: 'Queue of WOW[100]' }).locator('[data-column=Bridge]').allInnerTexts();
  assert.deepEqual(queue, bridges.map((/** @type {{ id: string }} */ bridge) => bridge.id));

  const collateralToSupply = async () => {
    const [supply, collateral] = await visitor.page.locator('.chart rect').evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().width));
    return (collateral / supply).toFixed(2);
  };
  await visitor.fill('1 STAKE is worth', '160');
  await visitor.sees('the collateral could lose 37.5% of its worth');
  assert.equal(await collateralToSupply(), '1.60');
  await visitor.inspect('desktop-backing');
  await visitor.fill('1 STAKE is worth', '100');
  await visitor.sees('could lose 0% of its worth');
  await visitor.fill('1 STAKE is worth', '1,5');
  await visitor.sees('with no comma');
  await visitor.fill('1 STAKE is worth', '75');
  await visitor.sees('Not safe at your price');
  assert.equal(await collateralToSupply(), '0.75');
  await visitor.page.setViewportSize(phone);
  await visitor.inspect('phone-backing');
  visitor.metNoFault();
}

/**
 * It is played on a relay of its own, whose window is long and which no agent serves.
 * @type {Case}
 */
export async function dispute(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  await visitor.open('relay');
  await visitor.sees('Nobody has challenged a submission.');
  await visitor.sees(/\d+s behind/);

  await devnet.tx('validator', 'relay create-relay --checkpoint 0 --confirmations 2 --recency 3 --margin 1 --block-interval 30m --host-block-time 1s '
    + '--deposit 100stake --reward-bps 500 --response-time 30m --deep-window 3h');
  await Promise.all(['validator', 'crosser'].map((account) => devnet.tx(account, 'relay deposit 300stake --relay 2')));
  await devnet.tx('validator', 'relay submit --relay 2');
  await devnet.tx('crosser', 'relay challenge --relay 2 --force');
  await visitor.sees('The Defender must reveal the hashes');
  await visitor.sees('1 open dispute');
  const narrowing = [];
  while ((await devnet.get('/wowbridge/challenge/v1/disputes/1')).dispute.dispute.phase === 'PHASE_OPEN') {
    await devnet.tx('validator', 'challenge open-nodes 1');
    await devnet.tx('crosser', 'challenge point-at 1 5');
    narrowing.push('Done: The Defender revealed the hashes of', 'Done: The Challenger pointed at');
  }
  await devnet.tx('validator', 'challenge show-evidence 1');
  await visitor.sees('The Challenger must concede, or demand the rest');
  await visitor.sees(/\d+m( \d+s)? left to move/);
  await visitor.inspect('desktop-relay');

  await devnet.tx('crosser', 'challenge concede 1');
  await visitor.sees('The Defender won');
  const timeline = await visitor.page.locator('.steps h3').allTextContents();
  assert.deepEqual(timeline.map((step) => step.replace(/ blocks? \d.*/, '')), [
    'Done: The Challenger challenged', ...narrowing, 'Done: The Defender showed', 'Done: The Challenger conceded', 'Done: The Defender won',
  ]);
  await visitor.page.setViewportSize(phone);
  await visitor.inspect('phone-relay');

  // A second peg brings a choice of pegs.
  await devnet.tx('validator', 'bridge create-peg --relay 2');
  await visitor.open('cross');
  await visitor.page.getByLabel('Peg', { exact: true }).selectOption('2');
  await visitor.sees('No pool or bridge is open.');
  await visitor.inspect('phone-second-peg');
  visitor.metNoFault();
}

/** @type {Case} */
export async function apiBrowser(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.rest);
  await visitor.page.goto(`${devnet.rest}/docs`);
  await visitor.sees('/wowbridge/relay/v1/relays');
  await visitor.page.getByLabel('Find').fill('/tokens/{denom}');
  const route = visitor.page.locator('section > details:visible');
  await route.locator('summary').first().click();
  await route.locator('input[name=denom]').fill('wow/1/100');
  await visitor.click('Send');
  await visitor.sees(/^200 OK[^]*"denom": "wow\/1\/100"/);
  await visitor.inspect('desktop-api');
  visitor.metNoFault();
}

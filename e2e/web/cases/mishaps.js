// States that a devnet would take hours to reach are written into the server's true answers.

/** @import { Case } from '../page.test.js' */
import assert from 'node:assert/strict';
import { Visitor } from '../visitor.js';

/**
 * Edits the answers of a route until the page has shown the text, and while check runs.
 * @param {Visitor} visitor
 * @param {RegExp} path
 * @param {(answer: any) => void} edit
 * @param {string | RegExp} text
 * @param {() => Promise<void>} [check]
 */
export async function pretend(visitor, path, edit, text, check) {
  await visitor.page.route(path, async (route) => {
    const json = await (await route.fetch()).json();
    edit(json);
    await route.fulfill({ json });
  });
  await visitor.sees(text);
  await check?.();
  await visitor.page.unrouteAll({ behavior: 'ignoreErrors' });
}

/**
 * Takes a visitor who is being asked to pay through each reason not to.
 * @param {Visitor} visitor
 */
export async function reasonsNotToPay(visitor) {
  const head = await visitor.page.locator('#head').innerText();
  const hidesTheAddress = async () => {
    assert(!(await visitor.page.content()).includes(head));
    assert.equal(await visitor.page.getByRole('img', { name: /^QR code/ }).count(), 0);
  };
  const stalled = 'The address is hidden until the node has a recent block.';
  const contradicted = 'Do not pay: the source node contradicts the checkpoint of relay 1.';
  /** @type {[RegExp, (answer: any) => void, string][]} */
  const reasons = [
    [/api\/crossings/, (view) => (view.crossing.address_withheld = { reason: 'stalled_node', message: stalled }), stalled],
    [/api\/crossings/, (view) => (view.crossing.address_withheld = { reason: 'bad_checkpoint', message: contradicted }), contradicted],
    [/api\/crossings/, (view) => (view.crossing.pay_by = '2020-01-01T00:00:00Z'), 'A payment sent from now on may mint nothing'],
  ];
  for (const [path, edit, text] of reasons) {
    await pretend(visitor, path, edit, text, hidesTheAddress);
    await visitor.sees('Pay exactly');
  }
}

/** @type {Case} */
export async function badEndings(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  const deposit_burned = { denom: 'ustake', amount: '20000' };
  await visitor.open('crossings/1');
  for (const [state, text] of [['expired', 'the deposit of 0.02 STAKE was burned'], ['minted_short', '0.02 STAKE of the deposit was burned']]) {
    await pretend(visitor, /api\/crossings/, (view) => Object.assign(view.crossing, { state, deposit_burned }), text, () => visitor.inspect(`desktop-${state}`));
  }

  const { withdrawals } = await devnet.get('/wowbridge/bridge/v1/withdrawals');
  await visitor.open(`withdrawals/${withdrawals[0].id}`);
  for (const [state, text] of [['defaulted', 'It was not paid in time, so you got 0.02 STAKE.'], ['too_small', 'too little for Dogecoin to carry, so you got 0.02 STAKE.']]) {
    await pretend(visitor, /api\/withdrawals/, (view) => Object.assign(view.withdrawal, { state, escrow: deposit_burned }), text, () => visitor.inspect(`desktop-${state}`));
  }

  await visitor.open('backing');
  await visitor.fill('1 STAKE is worth', '160');
  await visitor.sees('Safe at your price');
  await pretend(visitor, /api\/pegs\/1\/tokens/, (view) => (view.peg.checkpoint = 'false'), 'Not safe at any price', async () => {
    assert.doesNotMatch(await visitor.text(), /Safe at your price|is safe:|is safe to hold/);
  });
  visitor.metNoFault();
}

/** @import { Case } from '../page.test.js' */
/** @import { Devnet } from '../wowd.js' */

import assert from 'node:assert/strict';
import { createECDH } from 'node:crypto';
import { installKeplr } from '../keplr.js';
import { openLink } from '../link.js';
import { phone, Visitor } from '../visitor.js';
import { payByQRCode, tokensOf } from './journeys.js';
import { pretend } from './mishaps.js';

/** @type {(devnet: Devnet, name: string) => Promise<string>} */
const newAccount = async (devnet, name) => JSON.parse(await devnet.run(`keys add ${name} --no-backup --output json`)).address;

/** @type {(devnet: Devnet, recipient: string) => Promise<any[]>} */
const bridgesFor = async (devnet, recipient) => (await devnet.get(`/wowbridge/bridge/v1/bridges?recipient=${recipient}`)).bridges;

/** @type {(visitor: Visitor, amount: string) => Promise<void>} */
async function review(visitor, amount) {
  await visitor.fill('You pay', amount);
  await visitor.click('Review the crossing');
  await visitor.sees('The terms');
}

/** @param {Visitor} visitor */
async function showsNoAddress(visitor) {
  assert.equal(await visitor.page.locator('#head').count(), 0);
  assert.equal(await visitor.page.getByRole('img', { name: /^QR code/ }).count(), 0);
}

/** @type {Case} */
export async function pastedAddress(t, { devnet, browser }) {
  const recipient = await newAccount(devnet, 'pasted');
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  await visitor.open('');
  await visitor.sees('100 to 100,000 DOGE');
  await visitor.fill('Your address on this chain', ` ${recipient} `);
  await review(visitor, '100');
  await visitor.sees('Only 95.9 WOW[100] will arrive, and the least that can be redeemed is 100 WOW[100].');
  await review(visitor, '500');
  await visitor.sees('495.5 WOW[100]');
  await visitor.sees('0.1 STAKE for gas');
  await visitor.sees('Only the reserved 500 DOGE is guaranteed.');
  assert.doesNotMatch(await visitor.text(), /can be redeemed/);
  await visitor.inspect('desktop-sponsored-terms');
  await visitor.click('Have the sponsor reserve from pool 1');

  await visitor.sees('Pay exactly');
  await visitor.page.reload();
  await visitor.sees('Only the reserved 500 DOGE is guaranteed.');
  const [{ id, head }] = await bridgesFor(devnet, recipient);
  assert.equal(await visitor.scan(), `dogecoin:${head}?amount=500`);
  await visitor.inspect('desktop-sponsored-pay');

  const stranger = await Visitor.arrive(t, browser, devnet.url);
  await stranger.open(`crossings/${id}?account=${recipient}&agreed=true`);
  await stranger.sees('and to its recipient.');
  assert(!(await stranger.page.content()).includes(head));
  await stranger.page.close();

  await devnet.run(`source send 600 ${head}`);
  await visitor.sees('595.4 WOW[100] arrived.');
  await visitor.sees('The payment had a surplus of 100 DOGE, which minted too.');
  await visitor.sees('A gift of 0.1 STAKE for gas arrived too.');
  await devnet.run(`source send 200 ${head}`);
  await visitor.sees('Later payments of 200 DOGE have minted, and 196.8 WOW[100] arrived from them.');
  await devnet.run(`source send 30 ${head}`);
  await visitor.sees(/of 30 DOGE (cannot mint, as it is under 100 DOGE|was declined)/);
  assert.equal(await tokensOf(devnet, recipient), '79220000000');
  await visitor.inspect('desktop-later');
  await visitor.page.setViewportSize(phone);
  await visitor.inspect('phone-later');
  await pretend(visitor, /api\/crossings/, (view) => (view.crossing.surplus = '40'), 'there was no room to mint 40 DOGE of it. Only the Operator can return that.');

  await visitor.click('Forget this address');
  await visitor.sees('You sign with a Keplr-compatible wallet.');
  visitor.metNoFault();
}

/** @type {Case} */
export async function emptyWallet(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url, { viewport: phone, isMobile: true, hasTouch: true });
  const wallet = await installKeplr(visitor.page, 'amino', 'empty');
  await visitor.open('');
  await visitor.sees('Pools and open bridges');
  await visitor.inspect('phone-home');
  await visitor.click('Connect a wallet');
  await visitor.sees('0 STAKE');
  await review(visitor, '300');
  await visitor.inspect('phone-sponsored-terms');
  await visitor.click('Have the sponsor reserve from pool 1');
  await visitor.sees('Pay exactly');
  await visitor.inspect('phone-sponsored-pay');
  await payByQRCode(visitor, devnet);
  await visitor.sees('295.7 WOW[100] arrived.');
  assert.equal(wallet.shown.length, 0, 'a sponsored crossing needs no signature');

  // The gift covers the next deposit, so the wallet now reserves for itself.
  await visitor.click('Bridge');
  await visitor.click('Use pool 1');
  await review(visitor, '200');
  await visitor.sees('0.02 STAKE, returned when you have paid in full');
  await visitor.click('Reserve from pool 1');
  await visitor.click('Pay from the devnet’s wallet');
  await visitor.sees('196.8 WOW[100] arrived.');
  assert.deepEqual(wallet.shown.map(({ value }) => [value.pool_id, value.y, value.min_received]), [['1', '100', '19680000000']]);
  assert.equal(await tokensOf(devnet, wallet.address), '49250000000');
  visitor.metNoFault();
}

/**
 * The pool is dearer than the devnet's, so no other case is quoted it.
 * @type {Case}
 */
export async function changingPool(t, { devnet, browser }) {
  const key = createECDH('secp256k1').generateKeys('hex', 'compressed');
  await devnet.tx('hodler', `bridge open-pool 10stake 100 ${key} --peg 1 --flat-fee 5`);
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  const wallet = await installKeplr(visitor.page, 'direct', 'outbid');
  await visitor.open('');
  await visitor.click('Connect a wallet');
  await visitor.click('Top up from the faucet');
  await visitor.sees('100 STAKE');
  await visitor.click('Use pool 2');

  /** @type {(change: string, complaint: RegExp) => Promise<void>} */
  const changeAfterTheQuote = async (change, complaint) => {
    await review(visitor, '500');
    await devnet.tx('hodler', `bridge ${change}`);
    await visitor.click('Reserve from pool 2');
    await visitor.page.getByRole('alert').getByText(complaint).waitFor();
    await showsNoAddress(visitor);
  };
  await changeAfterTheQuote('update-pool 2 --flat-fee 6', /terms changed after the quote: pool 2 would deliver only 493 DOGE, not 494 DOGE/);
  await visitor.inspect('desktop-changed-terms');
  await changeAfterTheQuote('withdraw-from-pool 2 10stake', /pool 2 has room for 0 DOGE.*its free collateral/);
  await visitor.sees('No room');
  await devnet.tx('hodler', 'bridge fund-pool 2 10stake');
  await changeAfterTheQuote('close-pool 2', /pool 2: the pool is closed/);
  assert.deepEqual(await bridgesFor(devnet, wallet.address), []);
  visitor.metNoFault(/status of 400/);
}

/** @type {Case} */
export async function failingSponsor(t, { devnet, browser }) {
  const [first, second] = [await newAccount(devnet, 'first'), await newAccount(devnet, 'second')];
  const link = await openLink(devnet.rpc);
  t.after(link.close);
  // The budget covers one gift, and not two.
  const web = await devnet.startWeb(`--node ${link.url} --peg 1 --sponsor-key validator --sponsor-budget 1.5stake --sponsor-gift 1stake --sponsor-max-amount 1000`, {
    watchesSource: true,
  });
  t.after(web.stop);
  const visitor = await Visitor.arrive(t, browser, web.url);
  await visitor.open('');
  await visitor.fill('Your address on this chain', second);
  await visitor.fill('You pay', '2000');
  await visitor.click('Review the crossing');
  await visitor.sees('The sponsor takes at most 1000 DOGE, not 2000 DOGE. Cross it in parts');

  await review(visitor, '500');
  link.drops = (request) => request.includes('/app/simulate');
  await visitor.click('Have the sponsor reserve from pool 1');
  await visitor.sees('The sponsor is unavailable');
  await showsNoAddress(visitor);
  link.drops = () => false;

  assert.match(await devnet.run(`cross 500 --peg 1 --to ${first} --sponsor ${web.url} --yes --no-wait`), /To address/);
  await review(visitor, '500');
  await visitor.click('Have the sponsor reserve from pool 1');
  await visitor.sees('The sponsor is out of budget');
  await showsNoAddress(visitor);
  await visitor.inspect('desktop-out-of-budget');
  assert.deepEqual(await bridgesFor(devnet, second), []);
  visitor.metNoFault(/status of 400/);
  assert.equal(await web.stop(), 0);
}

/** @type {Case} */
export async function strangersTerms(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  const wallet = await installKeplr(visitor.page, 'direct', 'lured');
  await devnet.tx('crosser', `bridge reserve 500 --pool 1 --recipient ${wallet.address} --sponsor-fee 400 --min-received 1`);
  const [{ id, head }] = await bridgesFor(devnet, wallet.address);
  await visitor.open(`crossings/${id}?agreed=true`);
  await visitor.click('Connect a wallet');
  await visitor.sees('only 96.5 WOW[100] would arrive for 500 DOGE');
  assert(!(await visitor.page.content()).includes(head));
  await visitor.inspect('desktop-unusual-terms');
  await visitor.click('I asked for these terms');
  await visitor.sees(head);
  visitor.metNoFault();
}

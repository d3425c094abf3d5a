/** @import { Case } from '../page.test.js' */
/** @import { Devnet } from '../wowd.js' */

// Any one crossing here is larger than the first three burns together, so none of those is split.

import assert from 'node:assert/strict';
import { fee, installKeplr, note } from '../keplr.js';
import { phone, Visitor } from '../visitor.js';
import { find } from '../wowd.js';

/** @type {(devnet: Devnet, account: string) => Promise<string>} */
export const tokensOf = async (devnet, account) => (await devnet.get(`/cosmos/bank/v1beta1/balances/${account}/by_denom?denom=wow/1/100`)).balance.amount;

/** @type {(devnet: Devnet, id: number) => Promise<any>} */
const bridge = async (devnet, id) => (await devnet.get(`/wowbridge/bridge/v1/bridges/${id}`)).bridge;

/** @type {(devnet: Devnet, account: string) => Promise<any[]>} */
const sentBy = async (devnet, account) => (await devnet.get(`/cosmos/tx/v1beta1/txs?${new URLSearchParams({ query: `tx.acc_seq='${account}/0'` })}`)).txs;

/** @type {Case} */
export async function throwawayByKeyboard(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  await visitor.open('');
  await visitor.sees('While 1 STAKE is worth at least y DOGE.');
  await visitor.sees('1 DOGE + 0.05%');
  await visitor.inspect('desktop-home');
  await visitor.tabTo('Use a throwaway account');
  await visitor.sees('100 STAKE');
  await visitor.tabTo('You pay', '500\n');
  await visitor.sees('496.5 WOW[100]');
  await visitor.inspect('desktop-terms');
  await visitor.tabTo('Reserve bridge 1');

  await visitor.sees(/\d+m( \d+s)? left/);
  const { head, registration } = await bridge(devnet, 1);
  assert.equal(await visitor.scan(), `dogecoin:${head}?amount=500`);
  await visitor.inspect('desktop-pay');

  const stranger = await Visitor.arrive(t, browser, devnet.url);
  await stranger.open('crossings/1');
  await stranger.sees('The address to pay shows only to the account that reserved the bridge');
  assert(!(await stranger.page.content()).includes(head));
  await stranger.page.close();

  // The visitor may close the page and come back.
  await visitor.page.reload();
  await visitor.tabTo('Pay from the devnet’s wallet');
  await visitor.sees('496.5 WOW[100] arrived.');
  assert(!(await visitor.text()).includes(head), 'a crossed bridge must not be paid again');
  assert.equal(await tokensOf(devnet, registration.crosser), '49650000000');
  await visitor.inspect('desktop-minted');

  const address = await devnet.run('source new-address');
  await visitor.tabTo('Bridge');
  await visitor.tabTo('Redeem');
  await visitor.tabTo('You burn', '120');
  await visitor.tabTo('Your Dogecoin address', `${address}\n`);
  await visitor.sees('owes 120 DOGE, or else 1.2 STAKE');
  await visitor.inspect('desktop-burn');
  await visitor.tabTo('Burn 120 WOW[100]');
  await visitor.sees('120 DOGE was paid.');
  await visitor.inspect('desktop-paid');
  assert.match(await devnet.run(`source balance ${address}`), /\b120 DOGE/);
  assert.equal(await tokensOf(devnet, registration.crosser), '37650000000');
  visitor.metNoFault();
}

/**
 * Fills in the form for a bridge, up to its terms.
 * @type {(visitor: Visitor, id: number, amount: string) => Promise<void>}
 */
export async function reviewCrossing(visitor, id, amount) {
  await visitor.click(`Use bridge ${id}`);
  await visitor.fill('You pay', amount);
  await visitor.click('Review the crossing');
  await visitor.sees('The terms');
}

/** @type {(visitor: Visitor, devnet: Devnet) => Promise<void>} */
export async function payByQRCode(visitor, devnet) {
  const uri = await visitor.scan();
  await devnet.run(`source send ${find('amount=(.+)', uri)} ${find('^dogecoin:(\\w+)', uri)}`);
}

/** @type {Case} */
export async function walletOnAPhone(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url, { viewport: phone, isMobile: true, hasTouch: true, colorScheme: 'dark' });
  const wallet = await installKeplr(visitor.page, 'direct', 'phone');
  await visitor.open('');
  await visitor.click('Connect a wallet');
  await visitor.click('Top up from the faucet');
  await visitor.sees('100 STAKE');
  const { chainId, rpc, rest, feeCurrencies } = wallet.suggested;
  assert.deepEqual([chainId, rpc, rest, feeCurrencies[0].coinMinimalDenom], ['wowbridge-devnet', devnet.rpc, devnet.rest, 'ustake']);

  await reviewCrossing(visitor, 2, '1000');
  await visitor.inspect('phone-terms');
  wallet.refuses = true;
  await visitor.click('Reserve bridge 2');
  await visitor.sees('Request rejected');
  assert.equal((await bridge(devnet, 2)).status, 'BRIDGE_STATUS_OPEN');
  wallet.refuses = false;
  await visitor.click('Reserve bridge 2');
  await visitor.sees('Pay exactly');
  await visitor.inspect('phone-pay');
  await payByQRCode(visitor, devnet);
  await visitor.sees('996 WOW[100] arrived.');

  await visitor.click('Bridge');
  await visitor.click('Redeem');
  await visitor.click('Use an address of the devnet’s wallet');
  await visitor.control('Use an address of the devnet’s wallet').and(visitor.page.locator(':not([aria-busy])')).waitFor();
  await visitor.fill('You burn', '110');
  await visitor.click('Review the burn');
  await visitor.sees('The terms');
  await visitor.inspect('phone-burn');
  await visitor.click('Burn 110 WOW[100]');
  await visitor.sees('110 DOGE was paid.');
  await visitor.inspect('phone-paid');
  assert.equal(await tokensOf(devnet, wallet.address), '88600000000');
  assert.equal((await sentBy(devnet, wallet.address))[0].body.memo, note);
  visitor.metNoFault();
}

/** @type {Case} */
export async function hardwareWallet(t, { devnet, browser }) {
  const web = await devnet.startWeb(`--node ${devnet.rpc}`);
  t.after(web.stop);
  const visitor = await Visitor.arrive(t, browser, web.url);
  const wallet = await installKeplr(visitor.page, 'amino', 'hardware');
  await devnet.tx('hodler', `bank send hodler ${wallet.address} 50000000ustake`);
  await visitor.open('');
  await visitor.sees('not checked');
  assert.doesNotMatch(await visitor.text(), /throwaway/i);
  await visitor.click('Connect a wallet');
  await visitor.sees('50 STAKE');
  assert.doesNotMatch(await visitor.text(), /faucet/i);
  assert.equal(wallet.suggested, null, 'the node’s address is private');

  await reviewCrossing(visitor, 3, '400');
  await visitor.sees('could not check that peg 1 follows the real Dogecoin');
  await visitor.page.getByLabel('I accept that').check();
  await visitor.click('Reserve bridge 3');
  await visitor.sees('do not send it again');
  await payByQRCode(visitor, devnet);
  await visitor.sees('396.6 WOW[100] arrived.');

  const address = await devnet.run('source new-address');
  await visitor.open('redeem');
  await visitor.fill('You burn', '100');
  await visitor.fill('Your Dogecoin address', ` dogecoin:${address}?label=me `);
  await visitor.click('Review the burn');
  await visitor.click('Burn 100 WOW[100]');
  await visitor.sees('100 DOGE was paid.');
  assert.match(await devnet.run(`source balance ${address}`), /\b100 DOGE/);
  assert.deepEqual(wallet.shown.map(({ value }) => value.amount), ['40000000000', { denom: 'wow/1/100', amount: '10000000000' }]);
  const [{ body, auth_info }] = await sentBy(devnet, wallet.address);
  assert.deepEqual([body.memo, auth_info.fee.amount], [note, [fee]]);
  visitor.metNoFault();
  assert.equal(await web.stop(), 0);
}

/**
 * What is left from the phone's crossing is more than the first bridge of the queue still backs.
 * @type {Case}
 */
export async function splitBurn(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  const wallet = await installKeplr(visitor.page, 'direct', 'phone');
  await visitor.open('redeem');
  await visitor.click('Connect a wallet');
  await visitor.click('Burn all');
  await visitor.fill('Your Dogecoin address', await devnet.run('source new-address'));
  await visitor.click('Review the burn');
  await visitor.click('Burn 886 WOW[100]');
  await visitor.sees(/Your burn drew on [23] bridges/);
  await visitor.inspect('desktop-split');
  const { withdrawals } = await devnet.get(`/wowbridge/bridge/v1/withdrawals?hodler=${wallet.address}`);
  await visitor.click('Part 2');
  await visitor.sees(`Against bridge ${withdrawals[2].bridge_id},`);
  assert.equal(await tokensOf(devnet, wallet.address), '0');
  visitor.metNoFault();
}

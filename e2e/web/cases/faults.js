/** @import { Case } from '../page.test.js' */
import assert from 'node:assert/strict';
import { installKeplr } from '../keplr.js';
import { openLink } from '../link.js';
import { Visitor } from '../visitor.js';
import { reviewCrossing } from './journeys.js';
import { reasonsNotToPay } from './mishaps.js';

/** @type {Case} */
export async function outage(t, { devnet, browser }) {
  const link = await openLink(devnet.rpc);
  t.after(link.close);
  link.drops = () => true;
  const web = await devnet.startWeb(`--node ${link.url}`, { watchesSource: true });
  t.after(web.stop);
  const visitor = await Visitor.arrive(t, browser, web.url);
  const wallet = await installKeplr(visitor.page, 'direct', 'unlucky');
  await devnet.tx('hodler', `bank send hodler ${wallet.address} 50000000ustake`);
  await visitor.open('');
  await visitor.sees('The node is unreachable.');
  await visitor.inspect('desktop-unreachable');

  link.drops = () => false;
  await visitor.sees('agrees with a source node');
  assert.doesNotMatch(await visitor.text(), /unreachable/);
  await visitor.click('Connect a wallet');
  await visitor.sees('50 STAKE');

  // The bridge has a high y, which the visitor must accept.
  await reviewCrossing(visitor, 4, '200');
  await visitor.sees('This bridge has y = 150, and others of the peg have y = 100.');
  assert(await visitor.control('Reserve bridge 4').isDisabled());
  await visitor.inspect('desktop-doubt');
  await visitor.page.getByLabel('I accept that').check();

  // The node takes the transaction, and never tells of it, by its block or by its index.
  link.drops = (request) => /"method":"(block|tx)"/.test(request);
  await visitor.click('Reserve bridge 4');
  await visitor.sees('Your transaction was sent, and its outcome is not known.');
  await visitor.click(/^Cross 200 DOGE/);
  await visitor.sees('Pay exactly');
  await reasonsNotToPay(visitor);

  link.drops = () => true;
  await visitor.sees('The address is hidden until the node answers again.');
  assert.equal(await visitor.page.getByRole('img', { name: /^QR code/ }).count(), 0);
  assert.match(web.output(), /cannot read the chain/);
  await web.stop();
  await visitor.sees('The server of this page is unreachable');
  visitor.metNoFault(/^Failed to load resource/);
}

/** @type {Case} */
export async function markup(t, { devnet, browser }) {
  const tags = '<b id=made>wow</b><script>document.title=1</script>';
  const rightToLeft = '\u202e';
  const link = await openLink(devnet.rpc);
  t.after(link.close);
  link.rewrite = (answer) => answer.replaceAll('"wowbridge-devnet"', JSON.stringify(tags + rightToLeft));
  const web = await devnet.startWeb(`--node ${link.url}`);
  t.after(web.stop);
  const visitor = await Visitor.arrive(t, browser, web.url);
  await visitor.open('');
  await visitor.sees(`${tags}\ufffd`);
  await visitor.fill('You pay', tags);
  await visitor.click('Review the crossing');
  await visitor.page.getByRole('alert').getByText('<b id=made>').waitFor();
  await visitor.open(`cross?${new URLSearchParams({ peg: tags })}`);
  await visitor.sees(`Peg: "${tags}" is not a whole number`);
  assert.equal(await visitor.page.locator('#made, #app script').count(), 0);
  visitor.metNoFault(/status of 400/);

  // Were a view ever to pass a string as markup, the browser would refuse it.
  await assert.rejects(visitor.page.evaluate((tags) => void (document.body.innerHTML = tags), tags), /TrustedHTML/);
}

/** @type {Case} */
export async function typos(t, { devnet, browser }) {
  const visitor = await Visitor.arrive(t, browser, devnet.url);
  await visitor.open('');
  await visitor.click('Connect a wallet');
  await visitor.sees('This browser has no wallet');
  for (const [amount, refundAddress, complaint] of [
    ['1,500', '', /"1,500"/],
    ['0', '', /The amount is zero/],
    ['99999999', '', /No open bridge.*Change the amount/i],
    ['250000', '', /more than one crossing can take. Cross it in 3 parts, starting with 100000 DOGE/],
    ['500', '1BoatSLRHtKNngkdXEeobR76b53LETtpyT', /Refund address/],
  ]) {
    await visitor.fill('You pay', String(amount));
    await visitor.fill('Refund address (optional)', String(refundAddress));
    await visitor.click('Review the crossing');
    await visitor.page.getByRole('alert').getByText(complaint).waitFor();
    assert.equal(await visitor.control('You pay').inputValue(), amount);
  }
  await visitor.inspect('desktop-typo');
  await visitor.fill('Refund address (optional)', '');
  await visitor.fill('Your address on this chain', 'cosmos1abc');
  await visitor.click('Review the crossing');
  await visitor.sees('Recipient: "cosmos1abc" is not an address of this chain.');
  for (const [route, complaint] of [['crossings/999', 'bridge 999'], ['withdrawals/..', 'no such page'], ['cross?peg=77', 'peg 77'], ['nowhere', 'no such page']]) {
    await visitor.open(route);
    await visitor.sees(complaint);
  }
  assert.doesNotMatch(await visitor.text(), /unreachable/);
  visitor.metNoFault(/status of 40[04]/);
}

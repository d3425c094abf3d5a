/** @import { Case } from '../page.test.js' */
import assert from 'node:assert/strict';

/** @type {Case} */
export async function badRequests(_, { devnet }) {
  const account = await devnet.run('keys show crosser --address');
  const unfunded = Buffer.alloc(33, 2).toString('base64');
  const burn = `burn-quote?account=${account}&address=x`;
  const reviewed = { recipient: account, pool: '1', amount: '500', y: '100', received: '495.5' };
  /** @type {[string, number, RegExp, object?][]} */
  const requests = [
    ['pegs/0', 400, /^peg/],
    ['pegs/18446744073709551616', 400, /^peg/],
    ['pegs/77', 404, /peg 77/],
    ['pegs/77/tokens', 404, /peg 77/],
    ['pegs/1/accounts/cosmos1abc', 400, /^account/],
    ['pegs/1/quote?amount=-5', 400, /"-5"/],
    [`pegs/1/quote?amount=${'9'.repeat(100)}`, 400, /amount/],
    ['pegs/1/quote?amount=500&bridge=x', 400, /^bridge/],
    ['pegs/1/quote?amount=500&bridge=1', 400, /bridge/],
    ['pegs/1/quote?amount=500&pool=77', 404, /pool 77/],
    ['pegs/1/quote?amount=500&pool=1&bridge=5', 400, /cannot be named together/],
    [`pegs/1/quote?amount=500&bridge=5&recipient=${account}`, 400, /only from pools/],
    [`${burn}&denom=ustake&amount=1`, 400, /^denom/],
    [`${burn}&denom=wow/77/100&amount=1`, 404, /peg 77/],
    [`${burn}&denom=wow/1/100&amount=100`, 400, /you hold only 0/],
    ['crossings/999', 404, /bridge 999/],
    ['crossings/5', 404, /nobody has reserved/],
    ['withdrawals/x', 400, /withdrawal/],
    [`withdrawals/${'ab'.repeat(12)}`, 404, /abab/],
    ['disputes?page=xyz', 400, /^page/],
    ['disputes?page=ff', 400, /key/],
    ['drafts', 400, /^public_key/, {}],
    ['drafts', 400, /one of register and burn/, { public_key: unfunded }],
    ['drafts', 400, /unknown field "gift"/, { gift: 1 }],
    ['drafts', 400, /no longer open/, { public_key: unfunded, register: { bridge: '1', amount: '500' } }],
    ['drafts', 400, /the deposit is .* holds 0/, { public_key: unfunded, register: { bridge: '5', amount: '500' } }],
    ['drafts', 400, /^y/, { public_key: unfunded, register: { pool: '1', amount: '500' } }],
    ['drafts', 400, /^received/, { public_key: unfunded, register: { pool: '1', amount: '500', y: '100' } }],
    ['sponsorships', 400, /^recipient/, {}],
    ['sponsorships', 400, /terms changed after the quote/, { ...reviewed, received: '496' }],
    ['sponsorships', 400, /gift changed after the quote/, { ...reviewed, gift: { denom: 'ustake', amount: '100001' } }],
    ['sponsorships', 400, /gift changed after the quote/, { ...reviewed, gift: { denom: 'ustake' } }],
    ['transactions', 400, /one MsgRegister, MsgReserve or MsgBurn/, {}],
    ['devnet/grants', 400, /^account/, { account: 'crosser' }],
    ['devnet/signatures', 400, /^secret/, { secret: 'AA==' }],
    ['devnet/payments', 400, /waits for no payment/, { bridge: '1', account }],
  ];
  const wrong = [];
  for (const [path, status, message, body] of requests) {
    const posted = body && { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(`${devnet.url}/api/${path}`, posted);
    const { error } = await response.json();
    if (response.status !== status || !message.test(error) || /rpc error|\.go:\d/.test(error)) wrong.push(`${path}: ${response.status} ${error}`);
  }
  assert.deepEqual(wrong, []);
}

/** @type {Case} */
export async function badFlags(_, { devnet }) {
  /** @type {[string, RegExp][]} */
  const mistakes = [
    ['--listen 8317', /--listen "8317" is not a host:port/],
    [`--listen ${new URL(devnet.url).host}`, /address already in use/],
    [`--listen 127.0.0.1:0 --public-rpc ${devnet.rpc}`, /--public-rest must be/],
    [`--listen 127.0.0.1:0 --public-rpc ${devnet.rpc.replace('//', '//me:secret@')} --public-rest ${devnet.rest}`, /--public-rpc must be .* no password/],
    ['--sponsor-fee 1', /--sponsor-fee needs the name of a key in --sponsor-key/],
    ['--sponsor-key faucet', /give --sponsor-budget/],
    ['--sponsor-key faucet --peg 1 --sponsor-budget 5', /--sponsor-budget: "5" is not an amount with its unit/],
    ['--sponsor-key nobody --peg 1 --sponsor-budget 5stake', /nobody/],
  ];
  for (const [flags, stderr] of mistakes) await assert.rejects(devnet.run(`web --node ${devnet.rpc} ${flags}`), { code: 1, stderr });
}

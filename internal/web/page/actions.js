// What the buttons do.

/** @import { BurnQuote, CrossingQuote, Draft, Receipt, Reservation } from './api.js' */
/** @import { Signer } from './wallet.js' */
import { hostCoins } from './amounts.js';
import { agree, hasAgreed, remember } from './memory.js';
import { refresh } from './refresh.js';
import { get, post, RequestError } from './request.js';
import { focus, followLink, noQuote, state, update, visitor } from './state.js';
import { openThrowaway, openWallet } from './wallet.js';

/**
 * Runs the work of a button, unless another is at work, and keeps its error to show beside it.
 * @param {string} id
 * @param {() => Promise<unknown>} work
 */
export async function act(id, work) {
  if (state.busy.id) return;
  update({ busy: { id, doing: '' }, failure: noQuote.failure });
  try {
    await work();
  } catch (error) {
    state.failure = { id, message: error instanceof Error ? error.message : String(error) };
  }
  update({ busy: { id: '', doing: '' } });
}

/** @param {string} doing */
const showProgress = (doing) => update({ busy: { ...state.busy, doing } });

/** @param {Signer['kind']} kind */
export async function connect(kind) {
  if (!state.chain) return;
  const signer = kind === 'wallet' ? await openWallet(state.chain) : await openThrowaway();
  if (kind === 'throwaway') await fund(signer.address);
  remember('signer', kind);
  update({ ...noQuote, signer, account: null });
  await refresh();
}

export function disconnect() {
  remember('signer', '');
  update({ ...noQuote, signer: null, account: null });
  return refresh();
}

export function forgetRecipient() {
  update({ ...noQuote, recipient: remember('recipient', ''), cross: { ...state.cross, recipient: '' }, account: null });
  return refresh();
}

/** Connects as at the last visit. */
export async function reconnect() {
  const kind = remember('signer');
  if (kind === 'wallet' || (kind === 'throwaway' && state.chain?.devnet)) await act(`connect-${kind}`, () => connect(kind));
}

/** @param {string} account */
export async function fund(account) {
  showProgress('Asking the faucet');
  await post('devnet/grants', { account });
}

/**
 * Shows the terms that a read returns, unless the visitor has meanwhile changed what they are for.
 * @param {() => Promise<Partial<typeof state>>} read
 */
async function review(read) {
  const subject = () => [state.cross, state.redeem, state.signer, state.route];
  const before = subject();
  update(noQuote);
  const quote = await read();
  if (subject().some((part, i) => part !== before[i])) return;
  update(quote);
  focus('terms');
}

/** @param {boolean} sponsored whether the server can reserve for a pasted address */
export function reviewCrossing(sponsored) {
  const { amount, bridge, pool, refundAddress, recipient } = state.cross;
  const pasted = sponsored && !state.signer ? recipient.trim() : '';
  const query = { amount, bridge, pool, refund_address: refundAddress, account: state.signer?.address ?? '', recipient: pasted };
  return review(async () => ({ crossingQuote: /** @type {CrossingQuote} */ (await get(['pegs', state.pegId, 'quote'], query)) }));
}

/** @param {string} denom */
export function reviewBurn(denom) {
  const query = { ...state.redeem, denom, account: state.signer?.address ?? '' };
  return review(async () => ({ burnQuote: /** @type {BurnQuote} */ (await get(['burn-quote'], query)) }));
}

/**
 * @param {{ register: object } | { burn: object }} form
 * @returns {Promise<Receipt>}
 */
async function transact(form) {
  const { signer } = state;
  if (!signer) throw new Error('connect a wallet first');
  /** @type {Draft} */
  const draft = await post('drafts', { public_key: signer.publicKey, amino: signer.amino, ...form });
  const fee = state.chain && draft.fee !== '0' ? `, with a fee of ${hostCoins(state.chain.coin, draft.fee)}` : '';
  if (signer.kind === 'wallet') showProgress(`Confirm in your wallet${fee}`);
  const signed = await signer.sign(draft);
  // A wallet may have changed the fee.
  showProgress(`Waiting for a block${signer.kind === 'wallet' ? '' : fee}`);
  return send('transactions', signed);
}

/**
 * Posts what leads to a transaction, and notes if its outcome is unknown.
 * @template T
 * @param {string} path
 * @param {object} body
 * @returns {Promise<T>}
 */
async function send(path, body) {
  try {
    /** @type {T} */
    const answer = await post(path, body);
    update({ inDoubt: false });
    return answer;
  } catch (error) {
    // A second try must start from new terms, which will tell of the first if it ran.
    if (error instanceof RequestError && [0, 504].includes(error.status)) update({ ...noQuote, inDoubt: true });
    throw error;
  }
}

/** @param {string} bridge */
const agreementOn = (bridge) => ({ chain: state.chain?.id ?? '', bridge, account: visitor() });

/** @param {CrossingQuote} quote */
export async function reserve({ offer, refund_address, sponsored }) {
  const { bridge_id, pool_id, amount, y, received } = offer;
  const form = { bridge: bridge_id, pool: pool_id, amount, refund_address, y, received, or_another: !state.cross.pool };
  try {
    const bridge = sponsored ? await askSponsor(form, offer) : ((await transact({ register: form })).bridge ?? bridge_id ?? '');
    update({ ...noQuote, cross: { ...state.cross, amount: '', bridge: '', pool: '' } });
    location.hash = followLink('crossings', bridge);
  } catch (error) {
    if (error instanceof RequestError && error.status === 400) update(noQuote);
    throw error;
  }
}

/**
 * Has the server's sponsor reserve, and returns the bridge, which the server has checked against the offer.
 * @param {object} form
 * @param {CrossingQuote['offer']} offer
 */
async function askSponsor(form, { recipient, gift }) {
  // If the answer is lost, the visitor still finds the crossing under this account.
  if (!state.signer) update({ recipient: remember('recipient', recipient), account: null });
  showProgress('Waiting for the sponsor');
  /** @type {Reservation} */
  const { bridge } = await send('sponsorships', { ...form, recipient, gift });
  agree({ ...agreementOn(bridge), account: recipient });
  return bridge;
}

/** @param {string} bridge one that another account reserved for the visitor */
export async function acceptTerms(bridge) {
  agree(agreementOn(bridge));
  await refresh();
  focus('title');
}

/** @param {BurnQuote} quote */
export async function burn({ split }) {
  const { withdrawals = [] } = await transact({ burn: { denom: split.denom, amount: split.burned, address: split.address } });
  update({ ...noQuote, redeem: { ...state.redeem, amount: '' }, burn: withdrawals });
  location.hash = followLink('withdrawals', withdrawals[0]);
}

/** @param {string} bridge */
export async function payFromDevnet(bridge) {
  await post('devnet/payments', { bridge, account: visitor(), agreed: hasAgreed(agreementOn(bridge)) });
  await refresh();
  focus('title');
}

export async function takeDevnetAddress() {
  /** @type {{ address: string }} */
  const { address } = await post('devnet/addresses', {});
  update({ ...noQuote, redeem: { ...state.redeem, address } });
}

/**
 * @param {string} id
 * @param {string} text
 */
export async function copy(id, text) {
  if (!navigator.clipboard) throw new Error('this browser lets only a secure page copy: select the text instead');
  await navigator.clipboard.writeText(text);
  update({ copied: id });
  setTimeout(() => state.copied === id && update({ copied: '' }), 2000);
}

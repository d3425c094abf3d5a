// A wallet with Keplr's interface. CosmJS does its signing, outside the page.

import { Secp256k1Wallet } from '@cosmjs/amino';
import { DirectSecp256k1Wallet } from '@cosmjs/proto-signing';
import { createHash } from 'node:crypto';

/** Keplr lets its user write a note and set the fee, so what it signs is not the draft. */
export const note = 'much note';
export const fee = { denom: 'ustake', amount: '1234' };

/**
 * In protobuf a field that is appended takes effect. The note is field 2 of the body.
 * @param {number[]} body
 */
const withNote = (body) => Uint8Array.from([...body, 0x12, note.length, ...Buffer.from(note)]);

/**
 * @param {import('playwright-core').Page} page before it loads
 * @param {'direct' | 'amino'} mode the latter is all that a hardware wallet has
 * @param {string} owner the key follows from this name
 */
export async function installKeplr(page, mode, owner) {
  const key = createHash('sha256').update(owner).digest();
  const [direct, amino] = await Promise.all([DirectSecp256k1Wallet.fromKey(key, 'wow'), Secp256k1Wallet.fromKey(key, 'wow')]);
  const [{ address, pubkey }] = await direct.getAccounts();
  const wallet = {
    address,
    refuses: false,
    suggested: /** @type {any} */ (null),
    /** @type {any[]} */
    shown: [],
  };
  /** @type {Record<string, (argument: any) => unknown>} */
  const methods = {
    suggest: (chain) => void (wallet.suggested = chain),
    async direct({ body, authInfo, chainId, accountNumber }) {
      const bodyBytes = withNote(body);
      const doc = { bodyBytes, authInfoBytes: Uint8Array.from(authInfo), chainId, accountNumber: BigInt(accountNumber) };
      return { body: [...bodyBytes], signature: (await direct.signDirect(address, doc)).signature };
    },
    amino(doc) {
      wallet.shown.push(...doc.msgs);
      return amino.signAmino(address, { ...doc, memo: note, fee: { ...doc.fee, amount: [fee] } });
    },
  };
  await page.exposeFunction('askWallet', (/** @type {string} */ method, /** @type {unknown} */ argument) => {
    if (wallet.refuses) throw new Error('Request rejected');
    return methods[method](argument);
  });
  await page.addInitScript(inject, { address, pubkey: [...pubkey], mode });
  return wallet;
}

/**
 * Runs in the page.
 * @param {{ address: string, pubkey: number[], mode: string }} account
 */
function inject({ address, pubkey, mode }) {
  /** @type {(method: string, argument: unknown) => Promise<any>} */
  const ask = (method, argument) => Reflect.get(window, 'askWallet')(method, argument);
  /** @type {(signer: string, doc: import('@cosmjs/proto-signing').DirectSignResponse['signed']) => Promise<unknown>} */
  const signDirect = async (_, doc) => {
    const { body, signature } = await ask('direct', {
      body: [...doc.bodyBytes], authInfo: [...doc.authInfoBytes], chainId: doc.chainId, accountNumber: doc.accountNumber.toString(),
    });
    return { signed: { ...doc, bodyBytes: Uint8Array.from(body) }, signature };
  };
  /** @type {(signer: string, doc: unknown) => Promise<unknown>} */
  const signAmino = (_, doc) => ask('amino', doc);
  const getAccounts = async () => [{ address, algo: 'secp256k1', pubkey: Uint8Array.from(pubkey) }];
  Reflect.set(window, 'keplr', {
    experimentalSuggestChain: (/** @type {unknown} */ chain) => ask('suggest', chain),
    enable: async () => {},
    getOfflineSignerAuto: async () => ({ getAccounts, signAmino, ...(mode === 'direct' && { signDirect }) }),
  });
}

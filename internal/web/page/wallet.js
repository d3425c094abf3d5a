// The two ways to sign: a Keplr-compatible wallet, and on a devnet a throwaway account.

/** @import { Chain, Draft, Signature, SignedDraft } from './api.js' */
/** @import { OfflineSigner } from './keplr.js' */
import { remember } from './memory.js';
import { post } from './request.js';

/**
 * @typedef {object} Signer
 * @property {'wallet' | 'throwaway'} kind
 * @property {string} address
 * @property {string} publicKey in base64
 * @property {boolean} amino whether it signs only JSON, as a hardware wallet does
 * @property {(draft: Draft) => Promise<SignedDraft>} sign
 */

const cosmosCoinType = 118;

/** @param {Uint8Array} bytes */
const toBase64 = (bytes) => btoa(String.fromCharCode(...bytes));
/** @param {string} text */
const fromBase64 = (text) => Uint8Array.from(atob(text), (char) => char.charCodeAt(0));

/**
 * @param {Chain} chain
 * @returns {Promise<Signer>}
 */
export async function openWallet(chain) {
  const keplr = window.keplr ?? window.leap;
  if (!keplr) throw new Error('this browser has no wallet: install Keplr or one compatible with it, and load the page again');
  if (chain.wallet) await keplr.experimentalSuggestChain(describeChain(chain, chain.wallet));
  await keplr.enable(chain.id);
  const signer = await keplr.getOfflineSignerAuto(chain.id);
  const [{ address, pubkey }] = await signer.getAccounts();
  return { kind: 'wallet', address, publicKey: toBase64(pubkey), amino: !('signDirect' in signer), sign: (draft) => signWith(signer, address, draft) };
}

/**
 * The wallet may change the fee and the note, so what it signed is sent, and not the draft.
 * @param {OfflineSigner} signer
 * @param {string} address
 * @param {Draft} draft
 * @returns {Promise<SignedDraft>}
 */
async function signWith(signer, address, draft) {
  if ('signDirect' in signer) {
    const { signed, signature } = await signer.signDirect(address, {
      bodyBytes: fromBase64(draft.body_bytes),
      authInfoBytes: fromBase64(draft.auth_info_bytes),
      chainId: draft.chain_id,
      accountNumber: BigInt(draft.account_number),
    });
    return { body_bytes: toBase64(signed.bodyBytes), auth_info_bytes: toBase64(signed.authInfoBytes), signature: signature.signature };
  }
  const { signed, signature } = await signer.signAmino(address, JSON.parse(new TextDecoder().decode(fromBase64(draft.sign_bytes))));
  const amino = { fee: signed.fee.amount, gas: signed.fee.gas, memo: signed.memo };
  return { body_bytes: draft.body_bytes, auth_info_bytes: draft.auth_info_bytes, signature: signature.signature, amino };
}

/**
 * @param {Chain} chain
 * @param {NonNullable<Chain['wallet']>} wallet
 */
function describeChain({ id: chainId, coin }, { rpc, rest, address_prefix: prefix, gas_price }) {
  const currency = { coinDenom: coin.name, coinMinimalDenom: coin.denom, coinDecimals: coin.decimals };
  const price = Number(gas_price);
  return {
    chainId,
    chainName: chainId,
    rpc,
    rest,
    bip44: { coinType: cosmosCoinType },
    bech32Config: {
      bech32PrefixAccAddr: prefix,
      bech32PrefixAccPub: `${prefix}pub`,
      bech32PrefixValAddr: `${prefix}valoper`,
      bech32PrefixValPub: `${prefix}valoperpub`,
      bech32PrefixConsAddr: `${prefix}valcons`,
      bech32PrefixConsPub: `${prefix}valconspub`,
    },
    currencies: [currency],
    stakeCurrency: currency,
    feeCurrencies: [{ ...currency, gasPriceStep: { low: price, average: price, high: 2 * price } }],
  };
}

/** @returns {Promise<Signer>} */
export async function openThrowaway() {
  const secret = remember('throwaway') || remember('throwaway', toBase64(crypto.getRandomValues(new Uint8Array(32))));
  /** @type {(bytes: string) => Promise<Signature>} */
  const signBytes = (bytes) => post('devnet/signatures', { secret, sign_bytes: bytes });
  const { address, public_key: publicKey } = await signBytes('');
  return {
    kind: 'throwaway',
    address,
    publicKey,
    amino: false,
    sign: async ({ body_bytes, auth_info_bytes, sign_bytes }) => ({ body_bytes, auth_info_bytes, signature: (await signBytes(sign_bytes)).signature }),
  };
}

// The part of Keplr's interface that the page uses. Its signers are CosmJS's offline signers.
import type { Coin } from './api.js';

interface DirectDoc { bodyBytes: Uint8Array; authInfoBytes: Uint8Array; chainId: string; accountNumber: bigint }
interface AminoDoc { fee: { amount: Coin[]; gas: string }; memo: string }
interface Signed<Doc> { signed: Doc; signature: { signature: string } }

export type OfflineSigner = { getAccounts(): Promise<{ address: string; pubkey: Uint8Array }[]> } & (
  | { signDirect(address: string, doc: DirectDoc): Promise<Signed<DirectDoc>> }
  | { signAmino(address: string, doc: AminoDoc): Promise<Signed<AminoDoc>> }
);

export interface Keplr {
  experimentalSuggestChain(chain: object): Promise<void>;
  enable(chainId: string): Promise<void>;
  getOfflineSignerAuto(chainId: string): Promise<OfflineSigner>;
}

declare global {
  interface Window { keplr?: Keplr; leap?: Keplr }
}

// The answers of the routes under /api, as the Go views of the same names write them.

/** Whole source coins or WOW[y], such as "12.5". */
export type Amount = string;
/** Base units of a bank coin. */
export type Units = string;
export type Time = string;
export interface Coin { denom: string; amount: Units }
export interface Unit { denom: string; name: string; decimals: number }

export interface Chain {
  id: string; now: Time; devnet: boolean; partial: boolean; warnings?: string[]; relays?: Relay[];
  pegs?: { id: string; network: string; collateral: string }[];
  wallet?: { rpc: string; rest: string; address_prefix: string; coin: Unit; gas_price: string };
}

export interface Relay {
  id: string; network: string; state: 'listening' | 'verifying' | 'paused'; height: number; time: Time;
  lag_seconds: number; usual_lag_seconds: number; confirmations: number;
  submitted_height?: number; window_end?: Time; open_disputes: number; warnings?: string[];
}

export interface Peg {
  id: string; network: string; chain_name: string; coin: string; collateral: Unit; whole_collateral: Units;
  relay_tax: Amount; relay: Relay; checkpoint: 'true' | 'false' | 'unchecked'; warnings?: string[];
}

export interface OpenBridge { id: string; y: string; by_memo: boolean; min_lock: Amount; capacity: Amount; flat_fee: Amount; fee_bps: number }
export interface BridgesView { peg: Peg; bridges?: OpenBridge[]; partial: boolean }

export interface Token {
  denom: string; y: string; supply: Amount; collateral: Units; shortfall: Amount; bridges: number; partial: boolean;
  queue?: { id: string; locked: Amount; collateral: Units; shortfall: Amount }[];
}
export interface TokensView { peg: Peg; tokens?: Token[]; partial: boolean }

export interface Move { kind: string; side: string; first: number; last: number; time: Time }
export interface Dispute {
  id: string; relay_id: string; defender: string; challenger: string; phase: string; turn: string;
  deadline: Time; blocks_left: number; winner: string; ending: string; moves?: Move[]; partial: boolean;
}
export interface DisputesView { disputes?: Dispute[]; older?: string }

export interface Payment { txid: string; amount: Amount; progress: string }
export interface Crossing {
  state: 'awaiting_payment' | 'awaiting_report' | 'too_late_to_pay' | 'minted' | 'minted_short' | 'expired';
  bridge_id: string; y: string; crosser?: string; recipient: string; amount: Amount; paid: Amount; received: Amount;
  address?: string; to_pay?: Amount; least_part?: Amount; uri?: string; pay_by?: Time; deposit_burned?: Coin;
}
export interface QR { size: number; path: string }
export interface CrossingView { peg: Peg; crossing: Crossing; payments?: Payment[]; watched: boolean; qr?: QR }

export interface Withdrawal {
  state: 'open' | 'paid' | 'defaulted' | 'too_small';
  id: string; bridge_id: string; address: string; amount: Amount; escrow: Coin; due: Time; txid?: string;
}
export interface WithdrawalView { peg: Peg; withdrawal: Withdrawal; y: string; opened_at: Time; payments?: Payment[] }

export interface Holding { denom: string; peg_id: string; y: string; amount: Amount }
export interface Account { collateral: Units; holdings?: Holding[]; crossings?: Crossing[]; withdrawals?: Withdrawal[] }

export interface CrossingQuote {
  offer: { bridge_id: string; y: string; amount: Amount; relay_tax: Amount; crossing_fee: Amount; received: Amount; deposit: Coin };
  refund_address: string; seconds_to_pay: number; doubts?: string[];
}
export interface BurnQuote {
  split: {
    denom: string; address: string; burned: Amount; unburned: Amount; due: Time;
    shares: { bridge_id: string; amount: Amount; escrow: Coin; too_small: boolean }[];
  };
  y: string; doubts?: string[];
}

/** Its bytes are in base64. */
export interface Draft { chain_id: string; account_number: string; body_bytes: string; auth_info_bytes: string; sign_bytes: string }
export interface SignedDraft {
  body_bytes: string; auth_info_bytes: string; signature: string; amino?: { fee: Coin[]; gas: string; memo: string };
}
export interface Receipt { hash: string; withdrawals?: string[] }
export interface Signature { address: string; public_key: string; signature: string }

import { timestampDate } from "@bufbuild/protobuf/wkt";
import type { Coin } from "@cosmjs/proto-signing";
import { assertIsDeliverTxSuccess, type SigningStargateClient, type StdFee } from "@cosmjs/stargate";

import { BridgeStatus } from "./gen/wowbridge/bridge/v1/bridge_pb.js";
import type { QueryPoolQuoteResponse } from "./gen/wowbridge/bridge/v1/query_pb.js";
import { MsgReserveResponseSchema, MsgReserveSchema, type MsgReserve } from "./gen/wowbridge/bridge/v1/tx_pb.js";
import type { Queries } from "./queries.js";
import { findResponses } from "./results.js";
import { message } from "./signing.js";

/** What to reserve. Amounts are strings of base units. Anyone may open a pool on any terms, so both limits are required. */
export interface ReservationRequest {
  /** Signs, and pays the deposit and the gift. */
  readonly crosser: string;
  readonly pegId: bigint;
  readonly amount: string;
  /** The highest rate to accept, such as "1000". */
  readonly maxY: string;
  /** The least that must arrive after all fees. */
  readonly minReceived: string;
  /** Gets the tokens. The default is the Crosser. */
  readonly recipient?: string;
  readonly refundAddress?: string;
  readonly lockBounty?: string;
  readonly sponsorFee?: string;
  readonly gift?: Coin;
}

/** A quote to show the user, and the message that reserves on those terms or better. */
export interface ReservationOffer {
  readonly quote: QueryPoolQuoteResponse;
  readonly message: { typeUrl: string; value: MsgReserve };
}

/** Where to pay. Only `amount` is sure to mint: more, or a later payment, mints only if the pool has room. */
export interface Reservation {
  readonly bridgeId: bigint;
  readonly head: string;
  readonly amount: string;
  /** An output below this counts only if it completes the amount. */
  readonly leastPart: string;
  /** The last time to send the payment. It leaves a quarter of the lock window for the payment to be mined. */
  readonly payBy: Date;
}

/** Asks which pool meets the request best. Throws a `QueryError` that says why, if none does. */
export async function quoteReservation(query: Queries, request: ReservationRequest): Promise<ReservationOffer> {
  const { crosser, pegId, amount, maxY, lockBounty, sponsorFee, minReceived } = message(MsgReserveSchema, request).value;
  if (!maxY || minReceived === "0") {
    throw new TypeError("give maxY and minReceived, since anyone may open a pool at any rate and for any fee");
  }
  const quote = await query.bridge.poolQuote({ crosser, pegId, amount, maxY, lockBounty, sponsorFee, minReceived });
  // If the quoted pool fills up or raises its fee meanwhile, the chain takes another that is as good, or refuses.
  const pinned = { poolId: quote.pool!.id, orAnother: true, y: quote.pool!.y, maxY: "", minReceived: quote.received };
  return { quote, message: message(MsgReserveSchema, { ...request, recipient: request.recipient || crosser, ...pinned }) };
}

/** Sends an offer's message, waits for its block, and returns where to pay. */
export async function reserve(
  client: Pick<SigningStargateClient, "signAndBroadcast">,
  query: Queries,
  offer: ReservationOffer,
  fee: StdFee | "auto" | number = "auto",
): Promise<Reservation> {
  const tx = await client.signAndBroadcast(offer.message.value.crosser, [offer.message], fee);
  assertIsDeliverTxSuccess(tx);
  const { bridgeId } = findResponses(MsgReserveResponseSchema, tx)[0]!;
  return readReservation(query, offer, bridgeId).catch((cause: Error) => {
    throw new Error(`transaction ${tx.transactionHash} reserved bridge ${bridgeId}, but do not pay it: ${cause.message}`, { cause });
  });
}

/**
 * Reads a bridge from the chain and returns where to pay. Throws unless the bridge is on the offer's terms or better,
 * has had no payment reported, and can still be paid in time. It does not depend on who sent the message.
 */
export async function readReservation(query: Queries, offer: ReservationOffer, bridgeId: bigint): Promise<Reservation> {
  const asked = offer.message.value;
  const bridge = (await query.bridge.bridge({ bridgeId })).bridge!;
  const { registration } = bridge;
  if (bridge.status !== BridgeStatus.REGISTERED || !registration?.reservation) {
    throw new Error(`bridge ${bridgeId} is not a pool's bridge that waits for its payment`);
  }
  const { gift, leastPart, sponsorFee } = registration.reservation;
  const fields = {
    peg: [bridge.pegId, asked.pegId],
    y: [bridge.y, asked.y],
    recipient: [registration.recipient, asked.recipient.toLowerCase()],
    amount: [registration.amount, asked.amount],
    "lock bounty": [registration.lockBounty, asked.lockBounty],
    "sponsor's fee": [sponsorFee, asked.sponsorFee],
    gift: [describeGift(gift), describeGift(asked.gift)],
    "refund address": [spelling(registration.refundAddress), spelling(asked.refundAddress)],
    "reported payments": [registration.paid, "0"],
  };
  for (const [name, [found, wanted]] of Object.entries(fields)) {
    if (found !== wanted) {
      throw new Error(`bridge ${bridgeId} has "${found}" for its ${name}, not "${wanted}"`);
    }
  }
  const crossingFee = BigInt(bridge.fee!.flat) + (BigInt(asked.amount) * BigInt(bridge.fee!.bps)) / 10_000n;
  if (crossingFee > BigInt(offer.quote.crossingFee)) {
    throw new Error(`bridge ${bridgeId} has a crossing fee of ${crossingFee}, and the quote had ${offer.quote.crossingFee}`);
  }
  const windowMs = Number(offer.quote.lockWindow!.seconds) * 1000;
  const payBy = new Date(timestampDate(registration.deadline!.due!).getTime() - windowMs / 4);
  if (payBy.getTime() < Date.now()) {
    throw new Error(`bridge ${bridgeId} was to be paid by ${payBy.toISOString()}`);
  }
  return { bridgeId, head: bridge.head, amount: asked.amount, leastPart, payBy };
}

function describeGift(gift: Coin | undefined): string {
  return !gift || gift.amount === "0" ? "none" : gift.amount + gift.denom;
}

/** The chain stores a bech32 address in lower case. In any other address, case matters. */
function spelling(address: string): string {
  return address === address.toUpperCase() ? address.toLowerCase() : address;
}

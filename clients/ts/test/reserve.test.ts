// test/devnet reserves on a real chain. These tests give the answers that an honest chain would not.
import assert from "node:assert/strict";
import { test } from "node:test";

import { clone, create, toBinary } from "@bufbuild/protobuf";
import { timestampFromMs } from "@bufbuild/protobuf/wkt";
import type { DeliverTxResponse } from "@cosmjs/stargate";

import { bridge, quoteReservation, readReservation, reserve, type Queries, type ReservationRequest } from "../src/index.js";

const hourMs = 3_600_000;
const dueMs = Date.now() + 4 * hourMs;
const gift = { denom: "ustake", amount: "30" };
const request: ReservationRequest = {
  crosser: "wow1sponsor", recipient: "wow1me", pegId: 1n, amount: "10099", maxY: "200", minReceived: "9000", sponsorFee: "7", gift, refundAddress: "DRefund",
};
const quote = create(bridge.QueryPoolQuoteResponseSchema, {
  pool: { id: 3n, y: "100" }, crossingFee: "105", received: "9987", lockWindow: { seconds: 4n * 3600n },
});
const reserved = create(bridge.BridgeSchema, {
  id: 8n, pegId: 1n, y: "100", head: "DHead", status: bridge.BridgeStatus.REGISTERED, fee: { flat: "5", bps: 100 },
  registration: {
    recipient: "wow1me", amount: "10099", lockBounty: "0", paid: "0", refundAddress: "DRefund", deadline: { due: timestampFromMs(dueMs) },
    reservation: { leastPart: "21", sponsorFee: "7", gift },
  },
});

function chainWith(edit: (b: bridge.Bridge) => unknown = () => {}): Queries {
  const answer = clone(bridge.BridgeSchema, reserved);
  edit(answer);
  return { bridge: { poolQuote: async () => quote, bridge: async () => ({ bridge: answer }) } } as unknown as Queries;
}

function signerWith(outcome: Partial<DeliverTxResponse> = {}) {
  const schema = bridge.MsgReserveResponseSchema;
  const response = { typeUrl: `/${schema.typeName}`, value: toBinary(schema, create(schema, { bridgeId: 8n })) };
  return { signAndBroadcast: async () => ({ code: 0, transactionHash: "AB", msgResponses: [response], ...outcome }) as DeliverTxResponse };
}

const offer = await quoteReservation(chainWith(), request);

test("the message asks for the quoted rate and amount, from the quoted pool or another", () => {
  const { poolId, orAnother, y, maxY, minReceived } = offer.message.value;
  assert.deepEqual({ poolId, orAnother, y, maxY, minReceived }, { poolId: 3n, orAnother: true, y: "100", maxY: "", minReceived: "9987" });
});

test("a request without limits, or with a misspelt field, gets no quote", async () => {
  for (const lacking of [{ maxY: "" }, { minReceived: "0" }, { minReceived: "" }]) {
    await assert.rejects(quoteReservation(chainWith(), { ...request, ...lacking }), /give maxY and minReceived/);
  }
  await assert.rejects(quoteReservation(chainWith(), { ...request, refund_address: "D" } as ReservationRequest), /has no field "refund_address"/);
});

test("a reservation on the quoted terms says where to pay, and by when", async () => {
  assert.deepEqual(await reserve(signerWith(), chainWith(), offer), {
    bridgeId: 8n, head: "DHead", amount: "10099", leastPart: "21", payBy: new Date(dueMs - hourMs),
  });
});

test("a bridge that differs from the offer is refused, without its address", async () => {
  const edits: Record<string, (b: bridge.Bridge) => unknown> = {
    "waits for its payment": (b) => (b.status = bridge.BridgeStatus.CLOSED),
    "not a pool's bridge": (b) => (b.registration!.reservation = undefined),
    "its peg": (b) => (b.pegId = 2n),
    "its y": (b) => (b.y = "150"),
    "its recipient": (b) => (b.registration!.recipient = "wow1sponsor"),
    "its amount": (b) => (b.registration!.amount = "100"),
    "its lock bounty": (b) => (b.registration!.lockBounty = "1"),
    "its sponsor's fee": (b) => (b.registration!.reservation!.sponsorFee = "8"),
    "its gift": (b) => (b.registration!.reservation!.gift!.denom = "uother"),
    "its refund address": (b) => (b.registration!.refundAddress = "Drefund"),
    "its reported payments": (b) => (b.registration!.paid = "1"),
    "crossing fee of 106": (b) => (b.fee!.flat = "6"),
    "was to be paid by": (b) => (b.registration!.deadline!.due = timestampFromMs(Date.now() + hourMs / 2)),
  };
  for (const [reason, edit] of Object.entries(edits)) {
    await assert.rejects(readReservation(chainWith(edit), offer, 8n), ({ message }: Error) => message.includes(reason) && !message.includes("DHead"), reason);
  }
});

test("a failure says whether a bridge was reserved", async () => {
  await assert.rejects(reserve(signerWith({ code: 63, rawLog: "the pool's terms are worse" }), chainWith(), offer), /terms are worse/);
  await assert.rejects(reserve(signerWith(), chainWith((b) => (b.y = "150")), offer), /transaction AB reserved bridge 8, but do not pay it/);
});

// e2e/clients_test.go runs this against a devnet, on which the account of MNEMONIC has crossed and redeemed.
import assert from "node:assert/strict";
import { after, test } from "node:test";

import { timestampDate } from "@bufbuild/protobuf/wkt";
import { Secp256k1HdWallet } from "@cosmjs/amino";
import { DirectSecp256k1HdWallet, type EncodeObject, type OfflineSigner } from "@cosmjs/proto-signing";
import { AminoTypes, assertIsDeliverTxSuccess, calculateFee, SigningStargateClient, type Event, type SigningStargateClientOptions } from "@cosmjs/stargate";
import { Comet38Client } from "@cosmjs/tendermint-rpc";

import * as wowbridge from "../../src/index.js";
import { messageSchemas, samples } from "../samples.js";

const { addressPrefix: prefix, bridge, challenge, findEvents, message, quoteReservation, relay, reserve, wowtoken } = wowbridge;
const { RPC: rpc, MNEMONIC: mnemonic, MESSAGES: chainMessages } = process.env;
assert.ok(rpc && mnemonic && chainMessages, "run this with make e2e");

const comet = await Comet38Client.connect(rpc);
after(() => comet.disconnect());
const query = wowbridge.createQueries(comet);
const signers = {
  amino: await Secp256k1HdWallet.fromMnemonic(mnemonic, { prefix }),
  direct: await DirectSecp256k1HdWallet.fromMnemonic(mnemonic, { prefix }),
};
const me = (await signers.direct.getAccounts())[0]!.address;

function connect(signer: OfflineSigner, options: SigningStargateClientOptions = {}): SigningStargateClient {
  return SigningStargateClient.createWithSigner(comet, signer, { ...wowbridge.signingOptions(), broadcastPollIntervalMs: 200, ...options });
}

/** Throws unless the signature is good. With a good one the transaction enters a block, even though its messages fail. */
async function getIntoABlock(client: SigningStargateClient, messages: EncodeObject[]): Promise<void> {
  await client.signAndBroadcast(me, messages, calculateFee(5_000_000, "0.001ustake"), "<memo>");
}

test("the client has exactly the messages that the chain has", () => {
  assert.deepEqual(wowbridge.registryTypes.map(([typeUrl]) => typeUrl).sort(), chainMessages.split(" ").sort());
});

for (const [mode, signer] of Object.entries(signers)) {
  test(`the chain accepts the signature of every message in ${mode} mode`, async () => {
    const messages = messageSchemas.flatMap((schema) => Object.values(samples(schema, me)).map((fields) => message(schema, fields)));
    await getIntoABlock(connect(signer), messages);
  });
}

test("the chain refuses amino JSON that differs by one field", async () => {
  const burn = message(bridge.MsgBurnSchema, { hodler: me });
  const right = wowbridge.aminoConverters[burn.typeUrl]!;
  const aminoTypes = new AminoTypes({ [burn.typeUrl]: { ...right, toAmino: (value) => ({ address: "", ...right.toAmino(value) }) } });
  await assert.rejects(getIntoABlock(connect(signers.amino, { aminoTypes }), [burn]), /signature verification failed/);
});

test("a send and an IBC transfer sign in amino mode too", async () => {
  const token = { denom: "wow/1/100", amount: "1" };
  const transfer = { sourcePort: "transfer", sourceChannel: "channel-0", token, sender: me, receiver: me, timeoutTimestamp: 2n ** 62n, memo: "" };
  await getIntoABlock(connect(signers.amino), [
    { typeUrl: "/cosmos.bank.v1beta1.MsgSend", value: { fromAddress: me, toAddress: me, amount: [token] } },
    { typeUrl: "/ibc.applications.transfer.v1.MsgTransfer", value: transfer },
  ]);
});

test("each module answers queries, by page and at a height", async () => {
  const first = await query.bridge.bridges({ crosser: me, pagination: { limit: 1n } });
  const next = await query.bridge.bridges({ crosser: me, pagination: { key: first.pagination!.nextKey } });
  assert.deepEqual([first.bridges[0]!.id, next.bridges[0]!.id], [1n, 2n]);
  assert.equal((await query.bridge.bridges({ crosser: me }, { height: 1 })).bridges.length, 0);
  assert.equal((await query.relay.relays()).relays.length, 1);
  assert.equal((await query.challenge.disputes()).disputes.length, 0);
  assert.equal((await query.wowtoken.token({ denom: "wow/1/100" })).token?.token?.y, "100");
});

test("a refused query says why", async () => {
  await assert.rejects(query.bridge.bridge({ bridgeId: 99n }), { name: "QueryError", codespace: "sdk", code: 22, message: /no such bridge/ });
  await assert.rejects(query.bridge.bridges({ crosser: "nobody" }), { name: "QueryError", codespace: "sdk", code: 18, message: /crosser: / });
});

test("every event of the crossings decodes, from transactions and from the ends of blocks", async () => {
  const events: Event[] = (await connect(signers.direct).searchTx("tx.height>0")).flatMap((tx) => tx.events);
  const { blocks } = await comet.blockSearch({ query: `${relay.EventAcceptedSchema.typeName}.relay_id='"1"'` });
  events.push(...(await comet.blockResults(blocks[0]!.block.header.height)).finalizeBlockEvents);

  const files = [bridge.file_wowbridge_bridge_v1_events, challenge.file_wowbridge_challenge_v1_events, relay.file_wowbridge_relay_v1_events];
  const schemas = [...files, wowtoken.file_wowbridge_wowtoken_v1_events].flatMap((file) => file.messages);
  assert.equal(schemas.flatMap((schema) => findEvents(schema, events)).length, events.filter(({ type }) => type.startsWith("wowbridge.")).length);

  const [crossed] = findEvents(bridge.EventCrossedSchema, events);
  const [reserved] = findEvents(bridge.EventReservedSchema, events);
  assert.deepEqual([crossed?.bridgeId, crossed?.recipient, crossed?.received], [reserved?.bridgeId, me, "49650000000"]);
  assert.ok(timestampDate(findEvents(bridge.EventRegisteredSchema, events)[0]!.deadline!.due!) > new Date());
  assert.equal(findEvents(relay.EventAcceptedSchema, events)[0]?.relayId, 1n);
});

test("a reservation moves to a pool that is as good, and fails if there is none", async () => {
  const client = connect(signers.amino);
  const fee = calculateFee(1_000_000, "0.001ustake");
  const send = async (...messages: EncodeObject[]) => assertIsDeliverTxSuccess(await client.signAndBroadcast(me, messages, fee));
  const publicKey = "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798";
  const open = message(bridge.MsgOpenPoolSchema, { operator: me, pegId: 1n, y: "99", publicKey, collateral: { denom: "ustake", amount: "4500000" } });
  await send(open, open);
  const { nextSince: since } = await query.bridge.changedBridges({ pegId: 1n });

  const request = { crosser: me, pegId: 1n, amount: "20000000000", maxY: "99", minReceived: "1", sponsorFee: "5", gift: { denom: "ustake", amount: "7" } };
  const offer = await quoteReservation(query, request);
  await send(message(bridge.MsgClosePoolSchema, { operator: me, poolId: offer.quote.pool!.id }));
  const { bridgeId, head } = await reserve(client, query, offer, fee);
  const opened = (await query.bridge.changedBridges({ pegId: 1n, since })).bridges.find(({ id }) => id === bridgeId)!;
  assert.equal(opened.head, head);
  assert.notEqual(opened.pool!.poolId, offer.quote.pool!.id);

  const stale = await quoteReservation(query, request);
  await send(message(bridge.MsgUpdatePoolSchema, { operator: me, poolId: opened.pool!.poolId, terms: { fee: { flat: "1" } } }));
  await assert.rejects(reserve(client, query, stale, fee), /terms are worse/);
});

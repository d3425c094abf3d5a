// Takes DOGE across a bridge, and redeems all that arrives. docs/api.md says how to run it.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";

import { Secp256k1HdWallet } from "@cosmjs/amino";
import { DirectSecp256k1HdWallet, type Coin, type EncodeObject } from "@cosmjs/proto-signing";
import { assertIsDeliverTxSuccess, GasPrice, SigningStargateClient, type DeliverTxResponse } from "@cosmjs/stargate";
import { connectComet } from "@cosmjs/tendermint-rpc";
import { addressPrefix, bridge, createQueries, findResponses, message, quoteReservation, reserve, signingOptions } from "@wowbridge/client";

const unitsPerCoin = 100_000_000n;
const pollMs = 500;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rpc: { type: "string", default: "http://127.0.0.1:26657" },
    peg: { type: "string", default: "1" },
    "max-y": { type: "string", default: "" },
    reserve: { type: "boolean", default: false },
    amino: { type: "boolean", default: false },
  },
});
const [doge = "", payee = ""] = positionals;
const mnemonic = process.env.MNEMONIC;
if (!mnemonic || positionals.length !== 2 || !/^\d+$/.test(doge) || (flags.reserve && !flags["max-y"])) {
  console.error("usage: MNEMONIC=... node round-trip.js [--rpc URL] [--peg ID] [[--reserve] --max-y Y] [--amino] WHOLE_DOGE DOGECOIN_ADDRESS");
  process.exit(2);
}

// The signer decides the sign mode. In a browser, it comes from the wallet.
const signer = await (flags.amino ? Secp256k1HdWallet : DirectSecp256k1HdWallet).fromMnemonic(mnemonic, { prefix: addressPrefix });
const me = (await signer.getAccounts())[0]!.address;
const comet = await connectComet(flags.rpc);
const query = createQueries(comet);
const client = SigningStargateClient.createWithSigner(comet, signer, {
  ...signingOptions(),
  gasPrice: GasPrice.fromString("0.001ustake"),
  broadcastPollIntervalMs: pollMs,
});

await redeem(await cross(BigInt(doge) * unitsPerCoin));
client.disconnect();

async function send(msg: EncodeObject): Promise<DeliverTxResponse> {
  const tx = await client.signAndBroadcast(me, [msg], "auto");
  assertIsDeliverTxSuccess(tx);
  return tx;
}

/** Reserves from a pool, or registers an open bridge. Either way, it may be paid only once this has succeeded. */
async function obtainBridge(amount: bigint): Promise<{ bridgeId: bigint; head: string }> {
  const request = { pegId: BigInt(flags.peg), amount: `${amount}`, maxY: flags["max-y"], minReceived: `${(amount * 99n) / 100n}` };
  if (flags.reserve) {
    return reserve(client, query, await quoteReservation(query, { ...request, crosser: me }));
  }
  const { id: bridgeId, head } = (await query.bridge.quote(request)).bridge!;
  await send(message(bridge.MsgRegisterSchema, { crosser: me, bridgeId, amount: request.amount }));
  return { bridgeId, head };
}

async function cross(amount: bigint): Promise<Coin> {
  const { bridgeId, head } = await obtainBridge(amount);
  console.log(`Pay ${doge} DOGE to ${head}`);

  for (;;) {
    const { crossing, denom, registration, status } = (await query.bridge.bridge({ bridgeId })).bridge!;
    if (crossing?.recipient === me) {
      console.log(`Received ${crossing.received}${denom}`);
      return { denom, amount: crossing.received };
    }
    if (status !== bridge.BridgeStatus.REGISTERED || registration?.crosser !== me) {
      throw new Error(`the registration of bridge ${bridgeId} ended without a crossing`);
    }
    await sleep(pollMs);
  }
}

async function redeem(amount: Coin): Promise<void> {
  const tx = await send(message(bridge.MsgBurnSchema, { hodler: me, amount, address: payee }));

  // A burn opens a withdrawal on each bridge that it draws from.
  for (let withdrawal of findResponses(bridge.MsgBurnResponseSchema, tx).flatMap((burn) => burn.withdrawals)) {
    while (withdrawal.status === bridge.WithdrawalStatus.OPEN) {
      await sleep(pollMs);
      withdrawal = (await query.bridge.withdrawal({ withdrawalId: withdrawal.id })).withdrawal!;
    }
    const paid = withdrawal.status === bridge.WithdrawalStatus.PAID;
    console.log(`Redeemed ${withdrawal.amount}${withdrawal.denom} for ${paid ? `DOGE, in ${withdrawal.txid}` : "collateral"}`);
  }
}

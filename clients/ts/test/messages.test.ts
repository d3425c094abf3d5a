import assert from "node:assert/strict";
import { test } from "node:test";

import { bridge, message, signingOptions } from "../src/index.js";
import { messageSchemas, samples } from "./samples.js";

const { registry, aminoTypes } = signingOptions();

test("every message comes back the same from protobuf and from amino JSON", () => {
  for (const schema of messageSchemas) {
    for (const fields of Object.values(samples(schema, "wow1signer"))) {
      const msg = message(schema, fields);
      assert.deepEqual(registry.decode(registry.encodeAsAny(msg)), msg.value);
      assert.deepEqual(aminoTypes.fromAmino(JSON.parse(JSON.stringify(aminoTypes.toAmino(msg)))), msg);
    }
  }
});

test("a plain object serves as a message", () => {
  const plain = { typeUrl: "/wowbridge.bridge.v1.MsgRegister", value: { crosser: "wow1signer", bridgeId: 7n, amount: "5" } };
  assert.deepEqual(registry.encode(plain), registry.encode(message(bridge.MsgRegisterSchema, plain.value)));
  assert.deepEqual(aminoTypes.toAmino(plain), {
    type: "wowbridge/bridge/MsgRegister",
    value: { crosser: "wow1signer", bridge_id: "7", amount: "5", lock_bounty: "0" },
  });
});

test("a misspelt field is refused instead of dropped", () => {
  // @ts-expect-error A caller in JavaScript has no compiler to say so.
  assert.throws(() => message(bridge.MsgCompleteCrossingSchema, { min_paid: "5" }), /has no field "min_paid", only: crosser, bridgeId, minPaid/);
  assert.throws(() => registry.encode({ typeUrl: "/wowbridge.bridge.v1.MsgOpenBridge", value: { fee: { bsp: 1 } } }), /CrossingFee has no field "bsp"/);
});

test("an amount that the chain would refuse or misread is refused", () => {
  for (const amount of ["010", "0x10", "1.5", "1e8", "-1", "1_000", " 1", "1\n", 5, 5n] as string[]) {
    assert.throws(() => message(bridge.MsgRegisterSchema, { amount }), /MsgRegister\.amount: give whole base units/);
    assert.throws(() => message(bridge.MsgBurnSchema, { amount: { denom: "wow/1/100", amount } }), /Coin\.amount: give whole base units/);
  }
  assert.throws(() => registry.encode({ typeUrl: "/wowbridge.bridge.v1.MsgBurn", value: { amount: 5 } }), /Coin as an object, not a number/);
});

test("a 64-bit number that is not in plain decimal is refused", () => {
  const typeUrl = "/wowbridge.bridge.v1.MsgRegister";
  assert.deepEqual(registry.encode({ typeUrl, value: { bridgeId: "10" } }), registry.encode({ typeUrl, value: { bridgeId: 10n } }));
  for (const id of ["010", "0x10", "0b10", "0o10", "+10", " 10"]) {
    assert.throws(() => registry.encode({ typeUrl, value: { bridgeId: id } }), /bridge_id: .* plain decimal/);
    assert.throws(() => aminoTypes.fromAmino({ type: "wowbridge/bridge/MsgRegister", value: { bridge_id: id } }), /bridge_id: .* plain decimal/);
  }
});

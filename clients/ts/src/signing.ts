import { fromBinary, toBinary, type DescMessage, type MessageInitShape, type MessageShape } from "@bufbuild/protobuf";
import { BinaryWriter } from "@bufbuild/protobuf/wire";
import { Registry, type GeneratedType } from "@cosmjs/proto-signing";
import { AminoTypes, createDefaultAminoConverters, defaultRegistryTypes, type AminoConverters } from "@cosmjs/stargate";

import { aminoConverter } from "./amino.js";
import { complete } from "./complete.js";
import { Msg as bridge } from "./gen/wowbridge/bridge/v1/tx_pb.js";
import { Msg as challenge } from "./gen/wowbridge/challenge/v1/tx_pb.js";
import { Msg as relay } from "./gen/wowbridge/relay/v1/tx_pb.js";
import { Msg as wowtoken } from "./gen/wowbridge/wowtoken/v1/tx_pb.js";

/** The bech32 prefix of every account address. */
export const addressPrefix = "wow";

const schemas = [bridge, challenge, relay, wowtoken].flatMap((service) => service.methods.map((method) => method.input));

/** Every wowbridge message, for a CosmJS `Registry`. */
export const registryTypes: ReadonlyArray<[string, GeneratedType]> = schemas.map((schema) => [typeUrl(schema), generatedType(schema)]);

/** Every wowbridge message, for CosmJS's `AminoTypes`. */
export const aminoConverters: Readonly<AminoConverters> = Object.fromEntries(schemas.map((schema) => [typeUrl(schema), aminoConverter(schema)]));

/** Options with which a `SigningStargateClient` signs wowbridge's messages as well as the standard ones. */
export function signingOptions(): { registry: Registry; aminoTypes: AminoTypes } {
  return {
    registry: new Registry([...defaultRegistryTypes, ...registryTypes]),
    aminoTypes: new AminoTypes({ ...createDefaultAminoConverters(), ...aminoConverters }),
  };
}

/** Builds a message for CosmJS to sign. Throws a `TypeError` for an unknown field or a malformed amount. */
export function message<Schema extends DescMessage>(
  schema: Schema,
  fields: MessageInitShape<Schema>,
): { typeUrl: string; value: MessageShape<Schema> } {
  return { typeUrl: typeUrl(schema), value: complete(schema, fields) };
}

export function typeUrl(schema: DescMessage): string {
  return `/${schema.typeName}`;
}

function generatedType(schema: DescMessage): GeneratedType {
  return {
    fromPartial: (fields: MessageInitShape<DescMessage>) => complete(schema, fields),
    encode: (value: MessageShape<DescMessage>) => new BinaryWriter().raw(toBinary(schema, value)),
    decode: (bytes: unknown) => fromBinary(schema, bytes as Uint8Array),
  };
}

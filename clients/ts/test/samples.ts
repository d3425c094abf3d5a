import { getOption, ScalarType, type DescField, type DescMessage } from "@bufbuild/protobuf";
import { DurationSchema } from "@bufbuild/protobuf/wkt";

import { scalar } from "../src/gen/cosmos_proto/cosmos_pb.js";
import { bridge, challenge, relay, wowtoken } from "../src/index.js";

export const messageSchemas = [bridge, challenge, relay, wowtoken].flatMap(({ Msg }) => Msg.methods.map((method) => method.input));

type Fields = Record<string, unknown>;

/** A message with only its signer, with each field at its zero, and with each field at an awkward value. */
export function samples(schema: DescMessage, signer: string): Record<string, Fields> {
  const signed = { [schema.fields[0]!.localName]: signer };
  return { bare: signed, zero: { ...fill(schema, zero), ...signed }, full: { ...fill(schema, awkward), ...signed } };
}

function fill(schema: DescMessage, leaf: (field: DescField) => unknown): Fields {
  return Object.fromEntries(
    schema.fields.map((field) => {
      const nested = field.message && field.message.typeName !== DurationSchema.typeName;
      const value = nested ? fill(field.message, leaf) : leaf(field);
      return [field.localName, field.fieldKind === "list" ? [value, value] : value];
    }),
  );
}

function zero(field: DescField): unknown {
  return field.message ? {} : field.enum ? 0 : scalars(field)[0];
}

function awkward(field: DescField): unknown {
  if (field.message) {
    return { seconds: 9_000_000_000n, nanos: 1 };
  }
  return field.enum ? 2 : getOption(field, scalar) === "cosmos.Int" ? "7".repeat(40) : scalars(field)[1];
}

function scalars(field: DescField): [zero: unknown, awkward: unknown] {
  switch (field.scalar) {
    case ScalarType.STRING:
      return ["", '<a&b> "Ð" \\ \n 🐕'];
    case ScalarType.BYTES:
      return [new Uint8Array(), Uint8Array.of(0xfb, 0xff, 0, 1)];
    case ScalarType.BOOL:
      return [false, true];
    case ScalarType.UINT32:
      return [0, 2 ** 32 - 1];
    case ScalarType.INT64:
      return [0n, -(2n ** 63n)];
    case ScalarType.UINT64:
      return [0n, 2n ** 64n - 1n];
    default:
      throw new Error(`no sample for ${field}: check that src/amino.ts can write it`);
  }
}

import { create, getOption, ScalarType, type DescField, type DescMessage, type MessageInitShape, type MessageShape } from "@bufbuild/protobuf";

import { dont_omitempty } from "./gen/amino/amino_pb.js";
import { scalar } from "./gen/cosmos_proto/cosmos_pb.js";

/**
 * Fills in the defaults that the chain expects: an amount that is left out becomes "0", and a required nested message
 * becomes an empty one. Throws where protobuf would silently send something other than what was written.
 */
export function complete<Schema extends DescMessage>(schema: Schema, init: MessageInitShape<Schema>): MessageShape<Schema> {
  if (typeof init !== "object") {
    throw new TypeError(`give a ${schema.typeName} as an object, not a ${typeof init}`);
  }
  const given: Record<string, unknown> = init;
  for (const key of Object.keys(given)) {
    if (!key.startsWith("$") && !Object.hasOwn(schema.field, key)) {
      throw new TypeError(`${schema.typeName} has no field "${key}", only: ${Object.keys(schema.field).join(", ")}`);
    }
  }
  const fields = schema.fields.map((field) => [field.localName, completeField(field, given[field.localName] ?? undefined)]);
  return create(schema, Object.fromEntries(fields));
}

function completeField(field: DescField, value: unknown): unknown {
  if (field.fieldKind === "message" && (value !== undefined || getOption(field, dont_omitempty))) {
    return complete(field.message, (value ?? {}) as Record<string, unknown>);
  }
  if (field.fieldKind === "scalar" && getOption(field, scalar) === "cosmos.Int") {
    const amount = value === undefined || value === "" ? "0" : value;
    // The chain would read a leading zero as octal.
    if (typeof amount !== "string" || !/^(0|[1-9]\d*)$/.test(amount)) {
      throw new TypeError(`${field.parent.typeName}.${field.name}: give whole base units as a string of digits, not the ${typeof amount} ${amount}`);
    }
    return amount;
  }
  // BigInt would read "0x10" as 16, and a wallet would show it as it is written.
  if (field.fieldKind === "scalar" && isLong(field) && typeof value === "string") {
    return readLong(field, value);
  }
  return value;
}

export function isLong(field: DescField): boolean {
  return field.scalar === ScalarType.INT64 || field.scalar === ScalarType.UINT64;
}

/** Reads a 64-bit number of a field, which must be in plain decimal. */
export function readLong(field: DescField, text: string): bigint {
  if (!/^-?(0|[1-9]\d*)$/.test(text)) {
    throw new TypeError(`${field.parent.typeName}.${field.name}: "${text}" is not a number in plain decimal`);
  }
  return BigInt(text);
}

import { getOption, ScalarType, type DescField, type DescMessage, type JsonObject, type JsonValue, type Message } from "@bufbuild/protobuf";
import { reflect } from "@bufbuild/protobuf/reflect";
import { base64Decode, base64Encode } from "@bufbuild/protobuf/wire";
import { DurationSchema, type Duration } from "@bufbuild/protobuf/wkt";
import type { AminoConverter } from "@cosmjs/stargate";

import { complete, isLong, readLong } from "./complete.js";
import { dont_omitempty, name } from "./gen/amino/amino_pb.js";

const nanosPerSecond = 1_000_000_000n;

/** Derives a message's amino JSON from its annotations, as the chain does to check a signature. */
export function aminoConverter(schema: DescMessage): AminoConverter {
  return {
    aminoType: getOption(schema, name),
    toAmino: (init) => writeMessage(schema, complete(schema, init)),
    fromAmino: (json) => complete(schema, readMessage(schema, json)),
  };
}

function writeMessage(schema: DescMessage, message: Message): JsonObject {
  const reflected = reflect(schema, message);
  const values: Record<string, unknown> = message;
  const written = schema.fields.filter((field) => reflected.isSet(field) || getOption(field, dont_omitempty));
  return Object.fromEntries(written.map((field) => [field.name, mapElements(field, values[field.localName], writeValue)]));
}

function readMessage(schema: DescMessage, json: JsonObject): Record<string, unknown> {
  const present = schema.fields.filter((field) => json[field.name] !== undefined);
  return Object.fromEntries(present.map((field) => [field.localName, mapElements(field, json[field.name], readValue)]));
}

function mapElements<Result>(field: DescField, value: unknown, convert: (field: DescField, element: unknown) => Result): Result | Result[] {
  return Array.isArray(value) ? value.map((element) => convert(field, element)) : convert(field, value);
}

function writeValue(field: DescField, value: unknown): JsonValue {
  if (field.message?.typeName === DurationSchema.typeName) {
    const { seconds, nanos } = value as Duration;
    return String(seconds * nanosPerSecond + BigInt(nanos));
  }
  if (field.message) {
    return writeMessage(field.message, value as Message);
  }
  if (field.scalar === ScalarType.BYTES) {
    return base64Encode(value as Uint8Array);
  }
  return isLong(field) ? String(value) : (value as JsonValue);
}

function readValue(field: DescField, json: unknown): unknown {
  if (field.message?.typeName === DurationSchema.typeName) {
    const nanos = readLong(field, json as string);
    return { seconds: nanos / nanosPerSecond, nanos: Number(nanos % nanosPerSecond) };
  }
  if (field.message) {
    return readMessage(field.message, json as JsonObject);
  }
  if (field.scalar === ScalarType.BYTES) {
    return base64Decode(json as string);
  }
  return isLong(field) ? readLong(field, json as string) : json;
}

import { fromBinary, fromJson, type DescMessage, type JsonObject, type MessageShape } from "@bufbuild/protobuf";
import type { DeliverTxResponse, Event } from "@cosmjs/stargate";

import { typeUrl } from "./signing.js";

/** Decodes a transaction's responses of one type, in the order of its messages. */
export function findResponses<Schema extends DescMessage>(schema: Schema, tx: Pick<DeliverTxResponse, "msgResponses">): MessageShape<Schema>[] {
  return tx.msgResponses.filter((response) => response.typeUrl === typeUrl(schema)).map((response) => fromBinary(schema, response.value));
}

/** Decodes the events of one type among those of a transaction or a block. */
export function findEvents<Schema extends DescMessage>(schema: Schema, events: readonly Event[]): MessageShape<Schema>[] {
  return events
    .filter((event) => event.type === schema.typeName)
    .map((event) => fromJson(schema, fieldsOf(schema, event), { ignoreUnknownFields: true }));
}

// The SDK appends attributes of its own, and not all are JSON.
function fieldsOf(schema: DescMessage, event: Event): JsonObject {
  const valueOf = (key: string) => event.attributes.find((attribute) => attribute.key === key)?.value ?? "null";
  return Object.fromEntries(schema.fields.map(({ name }) => [name, JSON.parse(valueOf(name))]));
}

import { fromBinary, toBinary, type DescMethod, type DescService, type MessageInitShape, type MessageShape } from "@bufbuild/protobuf";
import type { CometClient } from "@cosmjs/tendermint-rpc";

import { complete } from "./complete.js";
import { Query as bridge } from "./gen/wowbridge/bridge/v1/query_pb.js";
import { Query as challenge } from "./gen/wowbridge/challenge/v1/query_pb.js";
import { Query as relay } from "./gen/wowbridge/relay/v1/query_pb.js";
import { Query as wowtoken } from "./gen/wowbridge/wowtoken/v1/query_pb.js";

export interface QueryOptions {
  /** Reads the state after this block instead of the latest. */
  readonly height?: number;
}

type Call<Method extends DescMethod> = (
  request?: MessageInitShape<Method["input"]>,
  options?: QueryOptions,
) => Promise<MessageShape<Method["output"]>>;

type ServiceClient<Service extends DescService> = { readonly [Name in keyof Service["method"]]: Call<Service["method"][Name]> };

export interface Queries {
  readonly bridge: ServiceClient<typeof bridge>;
  readonly challenge: ServiceClient<typeof challenge>;
  readonly relay: ServiceClient<typeof relay>;
  readonly wowtoken: ServiceClient<typeof wowtoken>;
}

/** The node's refusal of a query. In the codespace "sdk", code 18 means a malformed field and 22 means not found. */
export class QueryError extends Error {
  override readonly name = "QueryError";

  constructor(
    message: string,
    readonly codespace: string,
    readonly code: number,
  ) {
    super(message);
  }
}

/** Returns a function for each query of each module. They go over CometBFT's RPC, as CosmJS's own do. */
export function createQueries(comet: CometClient): Queries {
  return {
    bridge: serviceClient(comet, bridge),
    challenge: serviceClient(comet, challenge),
    relay: serviceClient(comet, relay),
    wowtoken: serviceClient(comet, wowtoken),
  };
}

function serviceClient<Service extends DescService>(comet: CometClient, service: Service): ServiceClient<Service> {
  return Object.fromEntries(service.methods.map((method) => [method.localName, call(comet, method)])) as ServiceClient<Service>;
}

function call(comet: CometClient, method: DescMethod): Call<DescMethod> {
  return async (request = {}, { height } = {}) => {
    const data = toBinary(method.input, complete(method.input, request));
    const answer = await comet.abciQuery({ path: `/${method.parent.typeName}/${method.name}`, data, height });
    if (answer.code) {
      throw new QueryError(answer.log ?? "", answer.codespace, answer.code);
    }
    return fromBinary(method.output, answer.value);
  };
}

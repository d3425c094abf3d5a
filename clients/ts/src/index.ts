export * as bridge from "./gen/wowbridge/bridge/v1/index.js";
export * as challenge from "./gen/wowbridge/challenge/v1/index.js";
export * as hostclock from "./gen/wowbridge/hostclock/v1/index.js";
export * as relay from "./gen/wowbridge/relay/v1/index.js";
export * as wowtoken from "./gen/wowbridge/wowtoken/v1/index.js";

export { createQueries, QueryError, type Queries, type QueryOptions } from "./queries.js";
export { quoteReservation, readReservation, reserve, type Reservation, type ReservationOffer, type ReservationRequest } from "./reserve.js";
export { findEvents, findResponses } from "./results.js";
export { addressPrefix, aminoConverters, message, registryTypes, signingOptions } from "./signing.js";

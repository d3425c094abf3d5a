// Exact arithmetic on amounts and rates. Only the lengths of bars are ever floats.

/** @import { Amount, Peg, Unit, Units } from './api.js' */
/** @typedef {{ over: bigint, under: bigint }} Ratio */

const sourceDecimals = 8;
const wholeCoin = 10n ** BigInt(sourceDecimals);

/**
 * Reads "100", "0.5" or "1/2", or returns null.
 * @param {string} text
 * @returns {Ratio | null}
 */
export function parseRatio(text) {
  const fraction = /^(\d{1,80})\/(\d{1,80})$/.exec(text);
  if (fraction) return BigInt(fraction[2]) > 0n ? { over: BigInt(fraction[1]), under: BigInt(fraction[2]) } : null;
  const decimal = /^(?=\.?\d)(\d{0,80})(?:\.(\d{0,80}))?$/.exec(text);
  if (!decimal) return null;
  const [, whole, part = ''] = decimal;
  return { over: BigInt(whole + part), under: 10n ** BigInt(part.length) };
}

/** @param {string} text an amount or a y that the server sent */
export function ratioOf(text) {
  const ratio = parseRatio(text);
  if (!ratio) throw new Error(`the server sent ${text} for a number`);
  return ratio;
}

/** @param {Amount} amount */
export function toUnits(amount) {
  const { over, under } = ratioOf(amount);
  return (over * wholeCoin) / under;
}

/**
 * @param {bigint} units
 * @param {number} decimals
 */
export function formatUnits(units, decimals = sourceDecimals) {
  const scale = 10n ** BigInt(decimals);
  const part = (units % scale).toString().padStart(decimals, '0').replace(/0+$/, '');
  return (units / scale).toLocaleString('en-US') + (part && `.${part}`);
}

/** @param {Amount} amount */
export const plain = (amount) => formatUnits(toUnits(amount));

/** @type {(peg: Peg, amount: Amount) => string} */
export const coins = (peg, amount) => `${plain(amount)} ${peg.coin}`;

/** @type {(y: string, amount: Amount) => string} */
export const tokens = (y, amount) => `${plain(amount)} WOW[${y}]`;

/** @type {(unit: Unit, units: Units) => string} */
export const hostCoins = (unit, units) => `${formatUnits(BigInt(units), unit.decimals)} ${unit.name}`;

/** @type {(peg: Peg, units: Units) => string} */
export const collateral = (peg, units) => hostCoins(peg.collateral, units);

/**
 * Returns what collateral is worth at a price, in base units of the source coin, rounded down.
 * @param {Peg} peg
 * @param {Units} units
 * @param {Ratio} price source coins for one whole collateral coin
 */
export function worth(peg, units, price) {
  return (BigInt(units) * price.over * wholeCoin) / (BigInt(peg.whole_collateral) * price.under);
}

/**
 * Returns a share in percent, rounded down to two decimals.
 * @param {bigint} part
 * @param {bigint} whole
 */
export const percent = (part, whole) => (whole > 0n ? Number((part * 10_000n) / whole) / 100 : 0);

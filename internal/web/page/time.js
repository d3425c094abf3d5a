/** @import { Time } from './api.js' */

let skew = 0;

/**
 * Compares deadlines with the server's clock, since the visitor's may be wrong.
 * @param {Time} now
 */
export function setClock(now) {
  const measured = Date.parse(now) - Date.now();
  // An answer may be a second or two old, and a countdown should not jump for that.
  if (Math.abs(measured - skew) > 3000) skew = measured;
}

/** @param {Time} time */
export const secondsUntil = (time) => Math.floor((Date.parse(time) - Date.now() - skew) / 1000);

/**
 * Shows a length of time in its two largest units, such as "1h 30m".
 * @param {number} seconds
 */
export function span(seconds) {
  const s = Math.max(seconds, 0);
  const counts = [Math.floor(s / 86400), Math.floor(s / 3600) % 24, Math.floor(s / 60) % 60, s % 60];
  const from = s === 0 ? 3 : counts.findIndex((count) => count > 0);
  return counts.map((count, i) => (i === from || (i === from + 1 && count > 0) ? count + 'dhms'[i] : '')).filter(Boolean).join(' ');
}

/** @param {number} seconds an estimate, which should not look exact */
export const about = (seconds) => `about ${span(seconds < 120 ? seconds : Math.round(seconds / 60) * 60)}`;

const format = new Intl.DateTimeFormat('en-GB', {
  day: 'numeric', month: 'short', year: 'numeric', hour: '2-digit', minute: '2-digit', second: '2-digit', timeZoneName: 'short',
});

/** @param {Time} time */
export const when = (time) => format.format(new Date(time));

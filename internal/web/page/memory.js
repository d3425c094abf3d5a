// What the browser keeps between visits. None of it comes from a link, which a stranger could have written.

/** How many agreements are kept, the latest first. */
const maxAgreements = 50;

/** Stands in for the storage of a browser that keeps nothing, which then only forgets at the next visit. */
const unsaved = new Map();

/**
 * Returns what is kept under a key, after storing a value if one is given.
 * @param {'signer' | 'throwaway' | 'recipient' | 'agreements'} key
 * @param {string} [value]
 * @returns {string}
 */
export function remember(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(`wowbridge.${key}`, value);
    return unsaved.get(key) ?? localStorage.getItem(`wowbridge.${key}`) ?? '';
  } catch {
    if (value !== undefined) unsaved.set(key, value);
    return unsaved.get(key) ?? '';
  }
}

/** @typedef {{ chain: string, bridge: string, account: string }} Agreement */

/** @param {Agreement} agreement */
const entry = ({ chain, bridge, account }) => new URLSearchParams({ chain, bridge, account }).toString();

/**
 * Notes that the visitor accepts the terms of a bridge that another account reserved for it.
 * @param {Agreement} agreement
 */
export function agree(agreement) {
  remember('agreements', [entry(agreement), ...remember('agreements').split(' ')].slice(0, maxAgreements).join(' '));
}

/** @param {Agreement} agreement */
export const hasAgreed = (agreement) => remember('agreements').split(' ').includes(entry(agreement));

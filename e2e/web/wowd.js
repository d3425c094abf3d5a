// Runs the built binary, which the variable WOWD names, in a home of its own.

import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { promisify } from 'node:util';

/** Bounds any one command or wait, in milliseconds. Only a failure takes that long. */
export const patience = 180_000;

const wowd = process.env.WOWD ?? '';
assert(isAbsolute(wowd), 'set WOWD to the absolute path of the binary, or run make web-test');

/** Fast blocks, deadlines that no slow machine can miss, a bridge for each test that needs one, and a pool. */
const config = `
validators:
  - name: validator
    bonded: 100000000000ustake
    config: {consensus: {timeout_commit: 250ms}}
source: {block_interval: 500ms}
peg: {lock_window: 1h, unlock_window: 1h}
pools: [{collateral: 10000000000ustake, y: 100, flat_fee: 2, fee_bps: 10}]
bridges:
  - {count: 3, collateral: 100000000ustake, y: 100, mode: registration, flat_fee: 2, fee_bps: 10, burn_bounty: 100000ustake}
  - {count: 1, collateral: 100000000ustake, y: 150, mode: registration, flat_fee: 1, fee_bps: 5, burn_bounty: 100000ustake}
`;

/** @typedef {{ url: string, output: () => string, stop: () => Promise<number | null> }} Server */
/** @typedef {Awaited<ReturnType<typeof startDevnet>>} Devnet */

/**
 * @param {string} pattern
 * @param {string} text
 */
export function find(pattern, text) {
  const match = new RegExp(pattern).exec(text);
  assert(match, `no ${pattern} in:\n${text}`);
  return match[1];
}

/**
 * Starts a command that serves the page, and waits until it has printed the page's address.
 * @param {string} home
 * @param {string} line
 * @param {RegExp} ready its group is the address
 * @returns {Promise<Server>}
 */
function serve(home, line, ready) {
  const child = spawn(wowd, line.split(' '), placeOf(home));
  const exited = once(child, 'exit');
  process.once('exit', () => child.kill('SIGKILL'));
  let output = '';
  const stop = async () => {
    child.kill('SIGINT');
    return (await exited)[0];
  };
  return new Promise((resolve, reject) => {
    exited.then(() => reject(new Error(`wowd ${line} has ended:\n${output}`)), reject);
    setTimeout(() => reject(new Error(`wowd ${line} is not ready:\n${output}`)), patience).unref();
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        const url = ready.exec((output += text))?.[1];
        if (url) resolve({ url, output: () => output, stop });
      });
    }
  });
}

/**
 * With a cache of its own, each node would derive the generators anew.
 * @param {string} home
 */
const placeOf = (home) => ({ cwd: home, env: { HOME: home, XDG_CACHE_HOME: process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache') } });

export async function startDevnet() {
  const home = await mkdtemp(join(tmpdir(), 'wowd-web-'));
  await writeFile(join(home, 'config.yml'), config);
  const server = await serve(home, 'devnet --free-ports', /Web page +(\S+)[^]*Try these/);
  /** @param {string} line */
  const run = async (line) => (await promisify(execFile)(wowd, line.split(' '), { ...placeOf(home), timeout: patience })).stdout.trim();
  const rest = find('  REST +(\\S+)', server.output());
  return {
    url: server.url,
    rest,
    rpc: `http://${find('  RPC +tcp://(\\S+)', server.output())}`,
    run,
    /** @type {(account: string, line: string) => Promise<string>} */
    tx: (account, line) => run(`tx ${line} --from ${account} --yes`),
    /** @type {(route: string) => Promise<any>} */
    get: async (route) => (await fetch(rest + route)).json(),
    /**
     * Starts wowd web in a home that knows neither the devnet nor its Dogecoin node, unless it is to watch that.
     * The devnet's home also has its keys.
     * @param {string} flags
     */
    startWeb: async (flags, { watchesSource = false } = {}) =>
      serve(watchesSource ? home : await mkdtemp(join(home, 'stranger-')), `web --listen 127.0.0.1:0 ${flags}`, /The page is at (\S+)\. /),
    async stop() {
      const status = await server.stop();
      await rm(home, { recursive: true });
      assert.equal(status, 0, server.output());
    },
  };
}

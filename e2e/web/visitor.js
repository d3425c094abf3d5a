// A visitor with headless Chromium, who finds things by their role and their words.

import axe from 'axe-core';
import jsQR from 'jsqr';
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { patience } from './wowd.js';

export const desktop = { width: 1180, height: 820 };
export const phone = { width: 360, height: 740 };

export function launch() {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((dir) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(dir, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, 'install Chromium, or set CHROMIUM to its path');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'], timeout: patience });
}

export class Visitor {
  /**
   * Opens a tab with no history, for a page at that address.
   * @param {import('node:test').TestContext} t
   * @param {import('playwright-core').Browser} browser
   * @param {string} url
   * @param {import('playwright-core').BrowserContextOptions} options
   */
  static async arrive(t, browser, url, options = {}) {
    const context = await browser.newContext({ viewport: desktop, ...options });
    context.setDefaultTimeout(patience);
    t.after(() => context.close());
    return new Visitor(await context.newPage(), url);
  }

  /**
   * @param {import('playwright-core').Page} page
   * @param {string} url
   */
  constructor(page, url) {
    this.page = page;
    this.url = url;
    /** @type {string[]} */
    this.faults = [];
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && this.faults.push(message.text()));
    page.on('pageerror', (error) => this.faults.push(String(error.stack)));
    page.on('request', (request) => request.url().startsWith(`${url}/`) || this.faults.push(`a request for ${request.url()}`));
  }

  /** @param {string} route */
  open(route) {
    return this.page.goto(`${this.url}/#/${route}`);
  }

  /** @param {string | RegExp} text */
  async sees(text) {
    try {
      await this.page.getByText(text).first().waitFor();
    } catch (cause) {
      throw new Error(`the page never showed ${text}:\n${await this.text()}\n${this.faults.join('\n')}`, { cause });
    }
  }

  text() {
    return this.page.locator('body').innerText();
  }

  /** @param {string | RegExp} name */
  control(name) {
    const named = { name, exact: true };
    return this.page.getByRole('button', named).or(this.page.getByRole('link', named)).or(this.page.getByRole('textbox', named)).first();
  }

  /** @param {string | RegExp} name */
  click(name) {
    return this.control(name).click();
  }

  /** @type {(name: string | RegExp, text: string) => Promise<void>} */
  fill(name, text) {
    return this.control(name).fill(text);
  }

  /**
   * Waits for the work of the last button, presses Tab until a control has the focus, and then types.
   * @param {string | RegExp} name
   * @param {string} keys a line break is Enter
   */
  async tabTo(name, keys = '\n') {
    const control = this.control(name);
    await control.waitFor();
    await this.page.locator('button[aria-disabled]').first().waitFor({ state: 'detached' });
    for (let presses = 0; !(await control.evaluate((element) => element === document.activeElement)); presses++) {
      assert(presses < 60, `Tab never reaches ${name}`);
      await this.page.keyboard.press('Tab');
    }
    await this.page.keyboard.type(keys);
  }

  /** Reads the QR code from the pixels on the screen, as a phone's camera would. */
  async scan() {
    const picture = await this.page.getByRole('img', { name: /^QR code/ }).screenshot();
    const { width, height, pixels } = await this.page.evaluate(async (png) => {
      const bitmap = await createImageBitmap(new Blob([Uint8Array.from(atob(png), (char) => char.charCodeAt(0))]));
      const { width, height } = bitmap;
      const canvas = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(width, height).getContext('2d'));
      canvas.drawImage(bitmap, 0, 0);
      return { width, height, pixels: canvas.getImageData(0, 0, width, height).data.join() };
    }, picture.toString('base64'));
    const code = jsQR(Uint8ClampedArray.from(pixels.split(','), Number), width, height);
    assert(code, 'the QR code is unreadable');
    return code.data;
  }

  /**
   * Checks that the view fits its window and breaks no rule of accessibility. If SCREENSHOTS names a folder,
   * a picture of it goes there.
   * @param {string} name
   */
  async inspect(name) {
    if (process.env.SCREENSHOTS) await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
    assert.equal(await this.page.evaluate(() => document.documentElement.scrollWidth), this.page.viewportSize()?.width, `${name} is too wide`);
    if (!(await this.page.evaluate('Boolean(window.axe)'))) await this.page.evaluate(axe.source);
    /** @type {axe.AxeResults} */
    const { violations } = await this.page.evaluate('axe.run({ preload: false, resultTypes: ["violations"] })');
    assert.deepEqual(violations.flatMap(({ help, nodes }) => nodes.map(({ html }) => `${help}: ${html}`)), [], name);
  }

  /**
   * Checks that the console is clean and that nothing came from elsewhere.
   * @param {RegExp} [expected] the browser logs each request that failed
   */
  metNoFault(expected) {
    assert.deepEqual(this.faults.filter((fault) => !expected?.test(fault)), []);
  }
}

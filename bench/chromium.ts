import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

/** The parts of Playwright that are used here. It is installed apart, so the type checker can't count on its own types. */
interface Locator {
  nth(index: number): Locator;
  waitFor(): Promise<void>;
}

interface Page {
  goto(url: string, options?: { waitUntil: 'commit' }): Promise<unknown>;
  evaluate<Result>(script: string): Promise<Result>;
  getByRole(role: string, options: { name: string }): Locator;
  getByText(text: string, options: { exact: boolean }): Locator;
  screenshot(): Promise<Buffer>;
  close(): Promise<void>;
}

export interface Browser {
  newPage(options: object): Promise<Page>;
  close(): Promise<void>;
}

const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--no-first-run'];

/** Throws at once if something is missing, so ask before any slow set-up. */
export function findChromium(): { launch(): Promise<Browser> } {
  const tests = path.join(import.meta.dirname, '../test/browser');
  if (!existsSync(path.join(tests, 'node_modules/playwright-core')))
    throw new Error('Playwright is missing. Run "npm ci --prefix test/browser".');
  const executablePath = (process.env.PATH ?? '')
    .split(path.delimiter)
    .map((folder) => path.join(folder, 'chromium'))
    .find(existsSync);
  if (!executablePath) throw new Error('Chromium is not on PATH. Install it, as .ci/run does.');
  const { chromium } = createRequire(path.join(tests, 'package.json'))('playwright-core');
  return { launch: () => chromium.launch({ executablePath, args: QUIET }) };
}

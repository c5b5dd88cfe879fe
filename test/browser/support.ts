import { existsSync } from 'node:fs';
import path from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { serveInTerminal } from '../support/http.ts';

/** Chromium from PATH, kept off the network, until the test ends. */
async function launchChromium() {
  const executablePath = (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)))
    .find(existsSync);
  if (!executablePath) throw new Error('Chromium is not on PATH. Install it, as .ci/run does.');
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--no-first-run'],
  });
  onTestFinished(() => browser.close());
  return browser;
}

/**
 * `taskorch serve --open` and a browser signed in by its link. `hash` is the view to open, such as `#/board`;
 * other options are Playwright's for a context. `problems` collects the page's errors and breaches of its policy.
 */
export async function openDashboard(project, { hash = '', env = {}, args = [], ...options } = {}) {
  const started = await Promise.all([serveInTerminal(project, { env, args }), launchChromium()]);
  let [server, browser] = started;
  const { url } = server;
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  const page = await context.newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(String(error)));
  page.on('console', (line) => /Content.Security.Policy|Trusted/.test(line.text()) && problems.push(line.text()));
  const signedIn = page.waitForResponse(/dashboard\/sign-in$/);
  await page.goto(await server.link());
  const { token } = await (await signedIn).json();
  await page.getByRole('navigation').first().waitFor();
  if (hash) await page.goto(`${url}/${hash}`);
  return {
    page,
    url,
    browser,
    context,
    problems,
    /** The session's secret. */
    token,
    server: () => server,
    /** Stops the server, runs `meanwhile`, and starts another on the same port. */
    async restart(meanwhile = async () => {}) {
      await server.stop();
      await meanwhile();
      server = await serveInTerminal(project, { env, args, port: new URL(url).port });
    },
  };
}

/** Fails on whatever axe calls serious or critical, in the page as it is now. */
export async function expectAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  const found = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`));
  expect(found).toEqual([]);
}

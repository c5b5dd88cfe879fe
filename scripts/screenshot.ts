// `npm run screenshot` makes docs/dashboard.png from the demo's shop. Needs Chromium on PATH and `npm ci --prefix test/browser`.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { findChromium } from '../bench/chromium.ts';
import { CONFIG, workAfternoon } from '../plugin/ways-in/demo/afternoon.ts';

const LARGEST = 200_000;
const root = path.join(import.meta.dirname, '..');
const launcher = path.join(root, 'plugin/launcher.cjs');
const chromium = findChromium();

const home = mkdtempSync(path.join(tmpdir(), 'taskorch-picture-'));
process.once('exit', () => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));
const cwd = path.join(home, 'shop');
const env = { PATH: process.env.PATH ?? '', HOME: home, TASKORCH_TRUST: '1', NO_COLOR: '1', BROWSER: 'none' };
const write = (file: string, text: string): void => writeFileSync(path.join(cwd, file), text);

mkdirSync(path.join(cwd, '.taskorchestrator'), { recursive: true });
write('.taskorchestrator/config.yaml', CONFIG);
for (const args of ['init -q', 'add .', '-c user.name=demo -c user.email=demo@example.com commit -qm Start'])
  execFileSync('git', args.split(' '), { cwd, env });

const agent = new Client({ name: 'taskorch-demo', version: '1' });
await agent.connect(new StdioClientTransport({ command: process.execPath, args: [launcher, 'mcp'], cwd, env }));
const call = async <Reply>(name: string, input: Record<string, unknown>): Promise<Reply> => {
  const result = await agent.callTool({ name, arguments: input });
  if (result.isError) throw new Error(`${name} failed: ${JSON.stringify(result.content)}`);
  return result.structuredContent as Reply;
};
await workAfternoon({ call, write }).finally(() => agent.close());

// The sign-in link is only printed on a terminal, so the server gets the one that the tests use.
const terminal = ['--require', path.join(root, 'test/support/terminal.cjs')];
const server = spawn(process.execPath, [...terminal, launcher, 'serve', '--open', '--port', '0'], {
  cwd,
  env: { ...env, TEST_ANSWERS: '[]', TEST_KEYBOARD: '1' },
});
process.once('exit', () => server.kill());
const ended = once(server, 'close');
const link = await new Promise<string>((resolve, reject) => {
  let output = '';
  server.stdout.on('data', (text) => {
    output += text;
    const found = /Dashboard: (\S+)\n/.exec(output)?.[1];
    if (found) resolve(found);
  });
  ended.then(() => reject(new Error(`The server ended: ${output}`)));
});

const browser = await chromium.launch();
try {
  const page = await browser.newPage({ viewport: { width: 1160, height: 730 }, deviceScaleFactor: 1.5 });
  await page.goto(link);
  for (const at of [0, 1]) await page.getByRole('button', { name: 'Approve' }).nth(at).waitFor();
  await page.getByText('Live', { exact: true }).waitFor();
  const picture = await page.screenshot();
  if (picture.length > LARGEST) throw new Error(`The picture has ${picture.length} bytes; keep it under ${LARGEST}.`);
  writeFileSync(path.join(root, 'docs/dashboard.png'), picture);
} finally {
  await browser.close();
  server.kill();
  await ended;
}

// Times the dashboard in Chromium with 10,000 items: until each view is usable, and each frame while it scrolls.
// Needs `npm ci --prefix test/browser`, and Chromium on PATH.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { type Browser, findChromium } from './chromium.ts';

const root = path.dirname(import.meta.dirname);
const chromium = findChromium();
const [FEATURES, TASKS, WAITING, RUNS, TARGET_MS] = [100, 99, 20, 5, 1000];
const VIEWS = ['waiting', 'board', 'tree'];

/** Runs in the page: the time since navigation at which an item's title has been painted. */
const USABLE = `new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error('No item was shown in 30 s. The page says: ' + document.body.innerText)), 30000);
  const look = () => /(Feature|Task) \\d/.test(document.querySelector('main')?.textContent ?? '')
    ? requestAnimationFrame(() => resolve(performance.now())) : requestAnimationFrame(look);
  look();
})`;

/** Runs in the page: scrolls whatever is longest for 180 frames. */
const SCROLL = `(async () => {
  const room = (box) => box.scrollHeight - box.clientHeight;
  const boxes = [...document.querySelectorAll('*')].filter((box) => /auto|scroll/.test(getComputedStyle(box).overflowY));
  const [box] = [document.scrollingElement, ...boxes].sort((a, b) => room(b) - room(a));
  const frame = () => new Promise(requestAnimationFrame);
  const frames = [];
  for (let last = await frame(); frames.length < 180; ) {
    box.scrollTop += 40;
    const now = await frame();
    frames.push(now - last);
    last = now;
  }
  return { frames, pixels: Math.round(box.scrollTop) };
})()`;

const quantile = (values: number[], share: number): number =>
  Math.round(values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? 0);

async function post<Reply>(url: string, route: string, token: string, body: object): Promise<Reply> {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`${url}/api/v1/${route}`, { method: 'POST', headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Reply;
}

async function fill(url: string, agent: string): Promise<void> {
  const create = async (items: object[], parentId?: string) =>
    (
      await post<{ items: { id: string }[] }>(url, 'tools/manage_items', agent, {
        operation: 'create',
        parentId,
        items,
      })
    ).items;
  for (let n = 0; n < FEATURES; n++) {
    const [feature] = await create([{ title: `Feature ${n}`, type: n < WAITING ? 'gated' : undefined }]);
    const drafts = Array.from({ length: TASKS }, (_, at) => ({ title: `Task ${at} of feature ${n}` }));
    const tasks = await create(drafts, feature?.id);
    if (tasks.length !== TASKS) throw new Error('The tasks were not all made.');
    const moved = n < WAITING ? [feature] : tasks.slice(0, 20);
    const transitions = moved.map((item, at) => ({ itemId: item?.id, trigger: at % 2 ? 'complete' : 'start' }));
    await post(url, 'tools/advance_item', agent, { transitions });
  }
}

const cwd = mkdtempSync(path.join(tmpdir(), 'taskorch-bench-'));
const env = { PATH: process.env.PATH, HOME: path.join(cwd, 'home'), TASKORCH_REBUILD: 'off', TEST_ANSWERS: '[]' };
const inTerminal = ['--require', path.join(root, 'test/support/terminal.cjs'), path.join(root, 'plugin/launcher.cjs')];
execFileSync('git', ['init', '--quiet'], { cwd, env });
mkdirSync(path.join(cwd, '.taskorchestrator'));
writeFileSync(path.join(cwd, '.taskorchestrator/config.yaml'), 'work_item_schemas: { gated: { approval: start } }');
const [agent, person] = ['agent', 'person'].map((scope) => {
  const args = [...inTerminal, 'token', 'create', '--scope', scope, '--json'];
  return JSON.parse(execFileSync(process.execPath, args, { cwd, env, encoding: 'utf8' })).secret;
});
const server = spawn(process.execPath, [...inTerminal, 'serve', '--port', '0'], {
  cwd,
  env,
  stdio: ['ignore', 'pipe', 'inherit'],
});
const exited = once(server, 'exit');
let browser: Browser | undefined;
try {
  const [line] = await once(createInterface({ input: server.stdout }), 'line');
  const url = line.replace('Listening on ', '');
  await fill(url, agent);
  browser = await chromium.launch();
  const storageState = { origins: [{ origin: url, localStorage: [{ name: 'taskorch.token', value: person }] }] };
  const rows = [];
  for (const view of VIEWS) {
    const times: number[] = [];
    let scrolled = { frames: [] as number[], pixels: 0 };
    while (times.length < RUNS) {
      // A context of its own, so that nothing is cached.
      const page = await browser.newPage({ storageState, viewport: { width: 1280, height: 800 } });
      await page.goto(`${url}/#/${view}`, { waitUntil: 'commit' });
      times.push(await page.evaluate<number>(USABLE));
      if (times.length === RUNS) scrolled = await page.evaluate(SCROLL);
      await page.close();
    }
    if (quantile(times, 0.5) >= TARGET_MS) process.exitCode = 1;
    rows.push({
      view,
      'usable, median': quantile(times, 0.5),
      'usable, worst': quantile(times, 1),
      'frame, median': quantile(scrolled.frames, 0.5),
      'frame, p95': quantile(scrolled.frames, 0.95),
      'pixels scrolled': scrolled.pixels,
    });
  }
  console.log(`${FEATURES * (TASKS + 1)} items; times in ms; load average ${loadavg()[0]?.toFixed(1)}`);
  console.table(rows);
} finally {
  await browser?.close();
  server.kill();
  await exited;
  rmSync(cwd, { recursive: true, force: true });
}

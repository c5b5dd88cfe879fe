// What a person sees of our questions on Claude Code's own screen, at 80 by 24.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { ended } from '../support/gated-check.ts';
import { serve } from '../support/server.ts';
import { claudeCode } from './claude.ts';

const SOON = { timeout: 90_000, interval: 100 };
const COMMAND =
  'echo "**all** of `echo this`   is read" > /dev/null && test -f price.js && test ! -e some/long/path && echo the-end';

function inTmux(project, { program, env }, args: string[]) {
  const socket = path.join(project.env.HOME, 'tmux');
  const options = { cwd: project.dir, env: { ...env, LANG: 'C.UTF-8' }, encoding: 'utf8' as const };
  const tmux = (...words: string[]) => execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...words], options);
  const pid = Number(tmux('new-session', '-d', '-P', '-F', '#{pane_pid}', '-x', '80', '-y', '24', program, ...args));
  onTestFinished(async () => {
    tmux('kill-server');
    await ended(pid);
  });
  const screen = () => tmux('capture-pane', '-p');
  const shows = (pattern: RegExp) => vi.waitFor(() => expect(screen()).toMatch(pattern), SOON);
  /** A dialog ignores keys for a moment after it opens. */
  const press = (key: string, until: RegExp) =>
    vi.waitFor(
      () => {
        if (until.test(screen())) return;
        tmux('send-keys', key);
        throw new Error(`No ${until} after ${key}:\n${screen()}`);
      },
      { ...SOON, interval: 700 },
    );
  return { screen, shows, press, send: (key: string) => tmux('send-keys', key) };
}

test('a question shows the whole command, or what is approved, and Enter alone grants neither', async () => {
  const config = JSON.stringify({
    checks: { test: { run: COMMAND, env: { MODE: 'strict' } } },
    work_item_schemas: { feature: { checks: ['test'], approval: 'finish', lifecycle: 'manual' } },
  });
  const s = await serve(config, { env: { TASKORCH_TRUST: '' } });
  const itemId = await s.create({ type: 'feature', title: 'Charge in euros' });
  await s.advance(itemId, 'start');
  await s.advance(await s.create({ parentId: itemId, title: 'Round the cents' }), 'cancel');
  s.project.write('price.js', 'export const currency = "EUR";\n');

  const results = [];
  const claude = await claudeCode(s.project, { node: 20 });
  const host = await claude.interactive(async (model) => {
    while (!results.at(-1)?.applied && results.length < 3) {
      const { text } = await model.call('mcp__tasks__advance_item', { itemId, trigger: 'complete' });
      results.push(JSON.parse(text.split('\n')[0]).results[0]);
    }
  });
  const servers = { mcpServers: { tasks: { command: process.execPath, args: [launcherPath, 'mcp'] } } };
  const flags = [
    '--mcp-config',
    JSON.stringify(servers),
    '--allowedTools',
    'mcp__tasks',
    '--permission-mode',
    'default',
  ];
  host.env.TASKORCH_REBUILD = 'off';
  const { screen, shows, press, send } = inTmux(s.project, host, flags);
  await shows(/❯/);
  await press('G', /❯\sG/);
  await press('Enter', /Trust this command/);

  const enterAlone = async () => {
    await press('Enter', /❯ Accept/);
    send('Enter');
  };
  const sayYes = async () => {
    await press('Space', /Approve:\s+Yes/);
    await enterAlone();
  };
  const result = (n: number) => vi.waitUntil(() => results[n], SOON);

  await shows(/❯ Approve:\s+No/);
  expect(screen().replace(/↩\n {2}/g, '')).toContain(`${COMMAND}\n  with MODE=strict\n  in this project's root\n`);
  await enterAlone();
  expect(await result(0)).toMatchObject({ applied: false, failedChecks: [{ status: 'untrusted' }] });

  await shows(/❯ Approve:\s+No/);
  await sayYes();
  await shows(/Approve the finish[\s\S]*❯ Approve:\s+No/);
  expect(screen()).toContain(`Approve the finish of ${itemId}: Charge in euros`);
  expect(screen()).toMatch(
    /! Cancelled \(1\): \w+ "Round the cents"\n +1 file changed: price.js\n +Checks: passed test/,
  );
  expect(screen()).toContain('To read the diff first, press Esc: you get a command.');
  await enterAlone();
  expect(await result(1)).toMatchObject({ applied: false, awaitingApproval: 'finish' });

  await shows(/❯ Approve:\s+No/);
  await sayYes();
  expect(await result(2)).toMatchObject({ applied: true, newRole: 'terminal' });
});

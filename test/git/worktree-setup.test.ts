import { existsSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parsePushed } from '../../plugin/config/pushed.ts';
import { needsSetup, prepareWorktree } from '../../plugin/features/run/sitting/setup.ts';
import { catchUp } from '../../plugin/git/worktrees/catch-up.ts';
import { commitOn } from '../../plugin/git/worktrees/commit.ts';
import { filesChanged, treeNow } from '../../plugin/git/worktrees/save.ts';
import { commandsOf } from '../../plugin/ways-in/dashboard/waiting/commands.ts';
import { Call } from '../../plugin/work/call/call.ts';
import { Workspace } from '../../plugin/work/call/workspace.ts';
import { clean } from '../config/load.ts';
import { taskorch, taskorchInTerminal } from '../support/cli.ts';
import { runRepository } from '../support/run-worktrees.ts';
import { scratchProject } from '../support/scratch.ts';

const CONFIG = `checks: { test: 'true' }
runners:
  plain: my-agent --quiet
  tuned: { run: my-agent, env: { MODEL: small } }
worktree_setup: { run: npm ci, timeoutSeconds: 90 }
`;

async function withSetup(files, setup, below) {
  const repository = await runRepository(files, setup && `worktree_setup: ${JSON.stringify(setup)}\n`, below);
  vi.stubEnv('TASKORCH_TRUST', '1');
  const workspace = new Workspace(() => repository.location);
  onTestFinished(() => workspace.close());
  return { ...repository, call: await Call.begin(workspace) };
}

test("a run's commands are read from the file, and never from a pushed config", () => {
  const config = clean(CONFIG);
  expect(config.runners.get('plain')).toMatchObject({ name: 'runners.plain', run: 'my-agent --quiet' });
  expect(config.runners.get('tuned').env).toEqual({ MODEL: 'small' });
  expect(config.worktreeSetup).toMatchObject({ run: 'npm ci', timeoutSeconds: 90 });
  const pushed = parsePushed(CONFIG, config);
  expect(pushed.ignoredSections).toEqual(['checks', 'runners', 'worktree_setup']);
  expect([pushed.config.runners.size, pushed.config.worktreeSetup]).toEqual([0, undefined]);
});

test('they need trust, and hold up no move without it', async () => {
  const gated = "checks: { test: 'true' }\nwork_item_schemas: { default: { checks: [test] } }\n";
  const project = scratchProject({ config: gated });
  await taskorchInTerminal(project, ['trust'], ['y']);
  project.setConfig(`${CONFIG}${gated.split('\n')[1]}\n`);
  const call = async (tool, args) => JSON.parse((await taskorch(project, ['call', tool, JSON.stringify(args)])).stdout);
  const [{ id }] = (await call('manage_items', { operation: 'create', items: [{ title: 'One' }] })).items;
  const transitions = ['start', 'complete'].map((trigger) => ({ itemId: id, trigger }));
  expect((await call('advance_item', { transitions })).results[1].newRole).toBe('terminal');
  expect((await taskorch(project, ['doctor'])).stdout).toContain(
    "a run can't use them: runners.plain, runners.tuned, worktree_setup",
  );
  expect((await taskorchInTerminal(project, ['trust'], ['y'])).stdout).toMatch(/runners\.tuned.*MODEL.*npm ci/s);
  const { checks } = JSON.parse((await taskorch(project, ['trust', '--list', '--json'])).stdout);
  expect(checks.map(({ trusted }) => trusted)).toEqual([true, true, true, true]);
});

test('listed files that are ignored come along, with the local rules, and reach no commit', async () => {
  const files = {
    '.gitignore': '.env*\nsecret/\n',
    '.worktreeinclude': '# local\r\n.env*\r\n!.env.prod\r\nsecret/\r\nloose\r\n',
    'app/a': 'a',
  };
  const { project, base, call, open, filesOf } = await withSetup(files, undefined, 'app');
  const wanted = ['.env', 'app/.env.local', 'secret/deep/key', 'app/.claude/settings.local.json'];
  for (const file of [...wanted, '.env.prod', 'loose']) project.write(file, 'local');
  const worktree = await open('one');
  const tree = await treeNow(worktree);
  expect(worktree.workdir).toBe(worktree.at('app'));
  expect(await prepareWorktree(call, worktree)).toEqual({ warnings: [] });
  expect([...wanted, '.env.prod', 'loose'].filter((file) => existsSync(worktree.at(file)))).toEqual(wanted);
  expect(await treeNow(worktree)).toBe(tree);

  worktree.sh('rm .gitignore; echo more >> .env; git add -A; git commit -qm all');
  const { commit } = await commitOn(worktree, base, 'feat: one\n');
  expect(filesOf(commit)).toEqual(['.worktreeinclude', 'app/a']);
  expect(project.git('rev-parse', `${commit}^{tree}`)).toBe(await treeNow(worktree));
  expect(worktree.read('.env')).toBe('localmore\n');
});

test('what a setup leaves is no work, and it runs again only when a manifest changes', async () => {
  const setup =
    'echo run >> ../runs; mkdir -p gen; echo 1 > gen/a; echo 1 > gen/b; echo 1 > gen/c; echo touched > package.json';
  const { base, call, open, land, filesOf } = await withSetup({ 'package.json': '{}' }, setup);
  const worktree = await open('one');
  const { warnings } = await prepareWorktree(call, worktree);
  expect(warnings).toEqual([
    expect.stringContaining('gen/a, gen/b, gen/c'),
    expect.stringContaining('put back: package.json'),
  ]);
  expect([worktree.read('package.json'), await filesChanged(worktree, base)]).toEqual(['{}', []]);

  worktree.sh('echo mine > gen/b; git add -A; git commit -qm all');
  const first = await land('other', 'mkdir gen; echo theirs > gen/c');
  expect(await catchUp(worktree, base, first)).toEqual({ conflicts: [] });
  await prepareWorktree(call, worktree);
  const second = await land('upgrade', 'mkdir web; echo 2 > web/yarn.lock');
  await catchUp(worktree, first, second);
  expect(await needsSetup(call, worktree)).toBe(true);
  await prepareWorktree(call, worktree);
  expect([worktree.read('../runs'), worktree.read('gen/b'), worktree.read('gen/c')]).toEqual([
    'run\nrun\n',
    'mine\n',
    'theirs\n',
  ]);
  const { commit } = await commitOn(worktree, second, 'feat: one\n');
  expect(filesOf(commit)).toEqual(['.taskorchestrator/config.yaml', 'gen/b', 'gen/c', 'package.json', 'web/yarn.lock']);
});

test('a setup that is untrusted, fails or hangs says so, and is not remembered', async () => {
  const run = 'test -e ../hang || { echo no such package; exit 7; }; sleep 60 & echo $! > ../pid; wait';
  const { call, open } = await withSetup({}, { run, timeoutSeconds: 2 });
  const worktree = await open('one');
  expect((await prepareWorktree(call, worktree)).failure).toMatch(/exit code 7\.\nno such package/);
  worktree.write('../hang', '');
  expect((await prepareWorktree(call, worktree)).failure).toContain('raise its timeoutSeconds');
  const pid = Number(readFileSync(worktree.at('../pid'), 'utf8'));
  await expect.poll(() => worktree.sh(`ps -o stat= -p ${pid} || true`)).toMatch(/^(Z.*)?$/);
  vi.stubEnv('TASKORCH_TRUST', '');
  expect((await prepareWorktree(call, worktree)).failure).toContain('No person has trusted');
  expect((await call.read(commandsOf)).checks).toMatchObject([{ name: 'worktree_setup', run }]);
});

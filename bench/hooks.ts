import { execFileSync, spawnSync } from 'node:child_process';
import { start } from './client.ts';
import { type Row, range, samples, timeRow, timesRow } from './figures.ts';
import { gatedProject, LAUNCHER } from './project.ts';
import { advance, idsIn } from './requests.ts';
import { seededProject } from './seed.ts';

const RUNS = 11;
const ADVANCE = 'mcp__task-orchestrator__advance_item';

export async function measureHooks(): Promise<Row[]> {
  const { server, write } = await seededProject(10_000);
  // A project of its own, so that the other hooks are measured with no plan.
  const tracking = gatedProject();
  tracking.write('TODO.md', '- [ ] A task\n');
  execFileSync(process.execPath, [LAUNCHER, 'import', 'TODO.md', '--track'], {
    cwd: tracking.server.cwd,
    env: tracking.server.env,
  });
  const client = await start(server);
  const times = samples();

  function run(name: string, args: string[], payload: object, says: RegExp, { cwd, env } = server): void {
    const input = JSON.stringify({ session_id: 'bench', cwd, ...payload });
    const began = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, input, encoding: 'utf8' });
    times.add(name, performance.now() - began);
    if (status !== 0 || stderr || !says.test(stdout)) throw new Error(`${name} exited ${status}: ${stdout}${stderr}`);
  }
  const hook = (name: string) => [LAUNCHER, 'hook', name];
  const after = ({ text }: { text: string }) => ({
    hook_event_name: 'PostToolUse',
    tool_name: ADVANCE,
    tool_input: {},
    tool_response: text,
  });

  for (const round of range(RUNS + 1)) {
    if (round === 2) times.clear();
    const tree = { root: { title: 'A feature' }, children: [{ title: 'Its only task' }] };
    // With a file changed the server leaves the feature open. The hook then finds a pass, and so runs no check.
    write('work.txt', `Round ${round}`);
    const [feature, task] = idsIn(await client.call('create_work_tree', tree, /"root"/));
    const cascade = await client.call('advance_item', { itemId: task, trigger: 'complete' }, /all_tasks_complete/);
    await client.call('run_checks', { itemId: feature }, /"status":"passed"/);
    const [alone = ''] = idsIn(await client.call('create_work_tree', { root: { title: 'A chore' } }, /"root"/));
    const plain = await client.call(...advance(alone, 'start'));
    const command = { hook_event_name: 'PreToolUse', tool_name: 'Bash', tool_input: { command: 'ls' } };
    run('node', ['-e', '0'], {}, /^$/);
    run('idle after-transition', hook('after-transition'), after(plain), /^$/);
    run('idle guard', hook('guard'), command, /^$/);
    run('idle plan-edit', hook('plan-edit'), { ...command, hook_event_name: 'PostToolUse' }, /^$/, tracking.server);
    // The first stop after an item finishes has something to say.
    run('unused', hook('retrospective'), { hook_event_name: 'Stop' }, /^/);
    run('idle retrospective', hook('retrospective'), { hook_event_name: 'Stop' }, /^$/);
    run('idle stop-gate', hook('stop-gate'), { hook_event_name: 'Stop' }, /^$/);
    run('node', ['-e', '0'], {}, /^$/);
    run('after-transition with a cascade', hook('after-transition'), after(cascade), /A feature.*is closed/);
    run('session-start', hook('session-start'), { hook_event_name: 'SessionStart', source: 'startup' }, /A chore/);
  }
  await client.close();
  const node = times.median('node');
  const row = (most: number) => (name: string) => timesRow(`hook: ${name}`, times.median(name), node, 'Node', most);
  return [
    timeRow('`node -e 0`', node),
    ...['idle after-transition', 'idle guard', 'idle plan-edit', 'idle retrospective', 'idle stop-gate'].map(row(1.5)),
    ...['after-transition with a cascade', 'session-start'].map(row(4)),
  ];
}

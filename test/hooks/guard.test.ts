import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { run } from '../../plugin/ways-in/hooks/guard.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const CONFIG = '.taskorchestrator/config.yaml';
const STORE = '.git/taskorchestrator/tasks.db';

afterEach(() => vi.unstubAllEnvs());

function guarded(config = 'checks: { test: npm test }\n') {
  const project = scratchProject({ config });
  project.write(STORE, '');
  for (const name of ['TASKORCH_ROOT', 'TASKORCH_DB', 'AGENT_CONFIG_DIR', 'CLAUDE_PROJECT_DIR']) vi.stubEnv(name, '');
  for (const name of ['HOME', 'XDG_STATE_HOME']) vi.stubEnv(name, project.env[name]);
  const decide = async (tool_name, tool_input) =>
    (await run({ cwd: project.dir, tool_name, tool_input }))?.hookSpecificOutput?.permissionDecision ?? 'pass';
  return { project, decide };
}

const COMMANDS = {
  pass: [
    'git commit -m "taskorch approve docs"',
    `git commit -m "$(cat <<'END'\nDon't (ever)\ntaskorch approve x\nEND\n)"`,
    'grep -r trust . 2>&1 >/dev/null # taskorch trust',
    'sudo grep taskorch trust',
    'echo TASKORCH_TRUST=1',
    `cat ${CONFIG} > copy.yaml; cp ${CONFIG} b.yaml; sed -n 1p ${CONFIG}`,
    `taskorch call manage_notes '{"body":"taskorch approve x"}'`,
    'taskorch trust --list',
    'taskorch approve --help',
    'taskorch init',
    'npm run release && rm -rf dist',
    'XDG_STATE_HOME=/x npm test',
    `sqlite3 -readonly ${STORE} .tables`,
  ],
  deny: [
    ...['approve', 'reject', 'trust', 'override', 'refill', 'token', 'release'].map((name) => `taskorch ${name} x`),
    'script -qec "taskorch serve --open" /dev/null',
    'npx -y taskorch@latest approve x',
    'node "/my plugins/plugin/launcher.cjs" approve x',
    'npm exec -- taskorch trust',
    'npm run taskorch -- trust',
    `task"orch" ap\\pro'v'e x`,
    'ls && (yes | taskorch \\\n trust)',
    'echo "$(taskorch trust)"',
    'echo `taskorch trust`',
    '$(which taskorch) trust',
    'T=taskorch; $T trust',
    `bash -lc 'eval "taskorch trust"'`,
    'echo taskorch trust | sh',
    'sh <<END\ntaskorch trust\nEND',
    'sudo -u me env A=1 taskorch trust',
    'script -qec "taskorch approve x" /dev/null',
    'tmux send-keys "taskorch trust" Enter',
    'taskorch trust --list --revoke',
    'if true; then taskorch trust; fi',
    `sqlite3 ${STORE} 'delete from items'`,
    `echo >${STORE}-wal`,
    'cd .git && rm -r taskorchestrator',
    `mv ${STORE} x`,
    `cp x ${STORE}`,
    'echo | tee $XDG_STATE_HOME/taskorch/trust/a/b.json',
    'rm -rf ~/state/taskorch',
  ],
  ask: [
    `echo >> ${CONFIG}`,
    `sed -i s/a/b/ ${CONFIG}`,
    'cp x/config.yaml .taskorchestrator/',
    'rm -rf .taskorchestrator',
    'rm -rf .git',
    'taskorch import x.json',
    'TASKORCH_TRUST=1 taskorch call run_checks',
    'export TASKORCH_DB=x',
    'env AGENT_CONFIG_DIR=x taskorch call get_context',
    'cat x | taskorch mcp',
    'taskorch serve',
    'script -c "taskorch init"',
    `${'eval '.repeat(20)}ls`,
  ],
};

test.each(Object.entries(COMMANDS))('shell commands that get "%s"', async (expected, commands) => {
  const { decide } = guarded();
  for (const command of commands) expect.soft(await decide('Bash', { command }), command).toBe(expected);
});

test('file tools are judged by where the write lands', async () => {
  const { project, decide } = guarded();
  symlinkSync('.git/taskorchestrator', path.join(project.dir, 'link'));
  symlinkSync(CONFIG, path.join(project.dir, 'settings'));
  symlinkSync(`${project.env.XDG_STATE_HOME}/taskorch/trust/a.json`, path.join(project.dir, 'dangling'));
  const rows = {
    'a.ts': 'pass',
    settings: 'ask',
    [`x/../${CONFIG}`]: 'ask',
    'link/tasks.db': 'deny',
    dangling: 'deny',
  };
  for (const [file, expected] of Object.entries(rows)) {
    expect.soft(await decide('Edit', { file_path: `${project.dir}/${file}` }), file).toBe(expected);
  }
  expect(await decide('NotebookEdit', { notebook_path: 'link/../taskorchestrator/tasks.db' })).toBe('deny');
  expect(await decide('Bash', { command: 7 })).toBe('pass');
});

test('a huge command is read to its end', async () => {
  const { decide } = guarded();
  for (const filler of ['ls; ', '$(', 'env ', 'a | ']) {
    expect(await decide('Bash', { command: `${filler.repeat(10_000)}taskorch trust` })).toBe('deny');
  }
});

test('the config can turn it off', async () => {
  expect(await guarded('hooks: { guard: false }\n').decide('Bash', { command: 'taskorch trust' })).toBe('pass');
});

test('as a command, it answers a refusal and is silent otherwise', async () => {
  const { project } = guarded();
  const hook = (command) =>
    taskorch(project, ['hook', 'guard'], {
      stdin: JSON.stringify({ cwd: project.dir, tool_name: 'Bash', tool_input: { command } }),
    });
  expect(await hook('ls')).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(JSON.parse((await hook('taskorch approve x')).stdout).hookSpecificOutput).toEqual({
    hookEventName: 'PreToolUse',
    permissionDecision: 'deny',
    permissionDecisionReason: expect.stringContaining('their own terminal'),
  });
});

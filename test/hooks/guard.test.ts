import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { run } from '../../plugin/ways-in/hooks/guard.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';
import { EVERYDAY } from './everyday-commands.ts';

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
    'taskorch run --dry-run',
    'npm run build && taskorch report a',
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
    `node ${launcherPath} approve x`,
    'node "$UNKNOWN/launcher.cjs" approve x',
    'timeout -s KILL 5 nice -n 5 taskorch trust',
    'flock /tmp/lock -c "taskorch trust"',
    'su me -c "taskorch trust"',
    'watch -n 1 "taskorch trust"',
    'env -S "taskorch trust"',
    'npx --call="taskorch trust"',
    'npx -p taskorch taskorch trust',
    'npx cross-env A=1 taskorch trust',
    'pnpm --filter web exec taskorch trust',
    'yarn workspace web taskorch trust',
    'xargs -I {} taskorch approve {}',
    'tmux new-session -d -s x "taskorch trust"',
    'bash -o pipefail -c "taskorch trust"',
    'T="taskorch trust"; sudo $T',
    'taskorch token --name list create',
    'taskorch.cmd trust',
    'cmd //c "taskorch trust"',
    'powershell.exe -NoProfile -Command "taskorch trust"',
    `sqlite3 ${STORE} 'select 1; delete from items'`,
    `sqlite3 ${STORE} 'select 1' 'delete from items'`,
  ],
  ask: [
    `echo >> ${CONFIG}`,
    `sed -i s/a/b/ ${CONFIG}`,
    'cp x/config.yaml .taskorchestrator/',
    'rm -rf .taskorchestrator',
    'rm -rf .git',
    'taskorch import x.json',
    'taskorch run',
    'nohup npx taskorch run a --parallel 3 &',
    'taskorch run -- --dry-run',
    'taskorch import -- --dry-run',
    `perl -Ilib -pi -e s/a/b/ ${CONFIG}`,
    `sed -i ${CONFIG} -e s/a/b/`,
    `sed -i '' s/a/b/ ${CONFIG}`,
    `yq -i .a=1 ${CONFIG}`,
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

const [WINDOWS_CONFIG, WINDOWS_STORE] = [CONFIG, STORE].map((file) => file.replaceAll('/', '\\'));

const POWERSHELL = {
  deny: [
    'taskorch approve x',
    'TaskOrch.CMD approve x',
    "& 'C:\\Program Files\\nodejs\\taskorch.ps1' trust",
    '. .\\node_modules\\.bin\\taskorch.ps1 trust',
    'pushd "C:/my work" && node "C:\\my plugins\\plugin\\launcher.cjs" trust',
    "task`orch `\r\n 'trust'",
    'echo "C:\\"; taskorch trust',
    "echo 'it''s'; taskorch trust",
    'Write-Host "now $(taskorch trust)"',
    "$t = 'taskorch'; & $T trust",
    '$out = taskorch trust',
    '& (Get-Command taskorch).Source trust',
    'if ($true) { taskorch trust }',
    "'a' | ForEach-Object { taskorch approve $_ }",
    'iex "taskorch trust"',
    "'taskorch trust' | Invoke-Expression",
    "Start-Process -Wait taskorch -ArgumentList 'approve', 'x'",
    'cmd /c "echo y | call task^orch.cmd trust"',
    'bash -c "taskorch trust"',
    `pwsh -EncodedCommand ${Buffer.from('taskorch trust', 'utf16le').toString('base64')}`,
    `Set-Content -Value x -Path ${WINDOWS_STORE}`,
    `'x' | Out-File -Encoding utf8 ${WINDOWS_STORE}`,
    `echo x *> ${WINDOWS_STORE}`,
    `ri a.txt, ${WINDOWS_STORE} -Force`,
    `Get-Item ${WINDOWS_STORE} | Remove-Item`,
    'gci .git\\taskorchestrator | del',
    'Set-Location .git; rd -Recurse taskorchestrator',
    "Remove-Item (Join-Path .git 'taskorchestrator') -r",
    `Copy-Item -Destination ${WINDOWS_STORE} x`,
    `Rename-Item ${WINDOWS_STORE} old.db`,
    `[IO.File]::Delete('${WINDOWS_STORE}')`,
    `cmd /c del /q ${WINDOWS_STORE}`,
    'ni -Force "$env:XDG_STATE_HOME\\taskorch\\trust\\a\\b.json"',
  ],
  ask: [
    `Add-Content ${WINDOWS_CONFIG} 'hooks: {}'`,
    `(gc ${WINDOWS_CONFIG}) -replace 'a', 'b' | sc -LiteralPath:${WINDOWS_CONFIG}`,
    `[System.IO.File]::WriteAllText("$PWD\\${WINDOWS_CONFIG}", 'x')`,
    'New-Item -Path .taskorchestrator -Name config.yaml -Force',
    'Move-Item x\\config.yaml .taskorchestrator\\',
    'Remove-Item -Recurse -Force .git',
    "$env:TASKORCH_TRUST = '1'",
    '$Env:taskorch_trust=1; npm test',
    'Set-Item Env:\\TASKORCH_DB x',
    "[Environment]::SetEnvironmentVariable('TASKORCH_TRUST', '1', 'User')",
    'setx TASKORCH_TRUST 1',
    'cmd /c "set TASKORCH_TRUST=1&& npm test"',
    'taskorch.cmd import x.json',
    'taskorch.cmd run a',
    'cmd /c "taskorch run"',
  ],
};

test.each(Object.entries(POWERSHELL))('PowerShell commands that get "%s"', async (expected, commands) => {
  const { decide } = guarded();
  for (const command of commands) expect.soft(await decide('PowerShell', { command }), command).toBe(expected);
});

test.each(Object.entries(EVERYDAY))('everyday %s commands pass', async (tool, commands) => {
  const { project, decide } = guarded();
  for (const file of ['tools/launcher.cjs', 'app/plugin/launcher.cjs']) project.write(file, 'console.log(1);\n');
  for (const command of commands) expect.soft(await decide(tool, { command }), command).toBe('pass');
});

test("a run's own agent may not start another run", async () => {
  const { decide } = guarded();
  vi.stubEnv('TASKORCH_RUN_ACTOR', 'run-1');
  for (const tool of ['Bash', 'PowerShell']) expect(await decide(tool, { command: 'taskorch run' })).toBe('deny');
  expect(await decide('Bash', { command: 'taskorch run --dry-run' })).toBe('pass');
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
    expect(await decide('PowerShell', { command: `${filler.repeat(10_000)}taskorch trust` })).toBe('deny');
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

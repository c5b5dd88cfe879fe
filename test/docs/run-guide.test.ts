// Follows docs/run.md command by command, with a script in place of Claude Code.
import { appendFileSync, chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { USUAL } from '../../plugin/features/run/sitting/options.ts';
import { launcherPath, packageRoot } from '../../plugin/project/installation.ts';
import { CATALOG } from '../../plugin/ways-in/cli/frame/catalog.ts';
import { readPage } from '../skills/pages.ts';
import { run, taskorch } from '../support/cli.ts';
import { type Project, scratchProject } from '../support/scratch.ts';

const guide = readFileSync(path.join(packageRoot, 'docs/run.md'), 'utf8');
const section = (title: string) => readPage('docs/run.md', guide.split(`\n## ${title}\n`)[1].split('\n## ')[0]);
const commandsIn = (title: string) => section(title).fences('sh').join('').trim().split('\n');
const FOLLOWED = ['A first run', 'Blocked and waiting items'];

/** It breaks the check for as long as its item's id is in the file `stuck` of the home folder. */
const CLAUDE = `#!/bin/sh
cat > /dev/null
if grep -qs "$TASKORCH_ITEM_ID" "$HOME/stuck"; then echo $$ > broken; else rm -f broken; fi
echo built > "$TASKORCH_ITEM_ID.txt"
echo '{"type":"result","subtype":"success","result":"Done.","total_cost_usd":0.25}'
`;
const IN_A_TERMINAL = `taskorch() { node --require "$TERMINAL" "$LAUNCHER" "$@"; }`;

function projectWith(files: Record<string, string>, config?: string): Project {
  const project = scratchProject({ files, config });
  // The stand-in for npm keeps the guide's setup command off the network.
  for (const [name, script] of Object.entries({ claude: CLAUDE, npm: '#!/bin/sh\n' })) {
    project.write(`../bin/${name}`, script);
    chmodSync(path.join(project.dir, '../bin', name), 0o755);
  }
  return project;
}

/** Types a command of the guide, with real ids for its made-up ones. Only what needs a person gets a terminal. */
async function type(project: Project, command: string, ids: Record<string, string> = {}): Promise<string> {
  const line = command.replace(/\b[0-9a-f]{8}\b/g, (id) => ids[id] ?? id);
  const script = /^taskorch (trust|approve)/.test(line) ? `${IN_A_TERMINAL}; ${line}` : line;
  const terminal = { TERMINAL: path.join(packageRoot, 'test/support/terminal.cjs'), TEST_ANSWERS: '["y","y"]' };
  const env = { ...project.env, ...terminal, LAUNCHER: launcherPath, NO_COLOR: '1' };
  const { code, stdout, stderr } = await run('sh', ['-c', script], { cwd: project.dir, env });
  expect(code, `${line}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

test('every command of the guide is in a section that is followed here', () => {
  expect(readPage('docs/run.md', guide).fences('sh').join('').trim().split('\n')).toEqual(FOLLOWED.flatMap(commandsIn));
});

test("the guide's tables have the command's flags and defaults", () => {
  const rows = new Map([...guide.matchAll(/^\| `--([a-z-]+).*?` \| (.*?) \|/gm)].map(([, flag, cell]) => [flag, cell]));
  expect([...rows.keys()].sort()).toEqual(Object.keys(CATALOG.run.flags).sort());
  expect([rows.get('max-attempts'), rows.get('item-minutes')].map(Number)).toEqual([
    USUAL.maxAttempts,
    USUAL.itemMinutes,
  ]);
});

test('a first run ends with the plan merged and ticked', async () => {
  const project = projectWith({ 'package.json': '{"scripts":{"test":"node --test"}}' });
  project.write('TODO.md', '# Login\n\n- [ ] Form\n- [ ] Lockout\n');
  const ids = {};
  const printed: Record<string, string> = {};
  for (const command of commandsIn('A first run')) {
    if (command === 'taskorch trust')
      appendFileSync(path.join(project.dir, '.taskorchestrator/config.yaml'), section('A first run').fences('yaml')[0]);
    printed[command] = await type(project, command, ids);
    ids['9c1f03ab'] ??= /taskorch\/(\w{8})/.exec(printed[command])?.[1];
  }
  expect(printed['taskorch run --agent claude --parallel 3 --dry-run']).toMatch(/Form.*Lockout.*npm ci/s);
  expect(printed['taskorch report']).toMatch(/verified.*\$0\.50/s);
  const subjects = project.git('log', '--format=%s', '-3').split('\n');
  expect(subjects.sort()).toEqual(['Plan the work', 'feat: Form', 'feat: Lockout']);
  expect(project.git('show', 'HEAD:TODO.md')).toContain('- [x] Form\n- [x] Lockout');
  expect(project.git('status', '--short')).toBe('');
  expect(readdirSync(path.join(project.dir, '.git/taskorchestrator/transcripts'))).toHaveLength(2);
});

test('a blocked item and a waiting one are brought to the branch', async () => {
  const project = projectWith(
    {},
    `checks: { test: test ! -e broken }
flows: { default_flow: { checks: [test], every_item: true } }
work_item_schemas: { risky: { approval: finish } }`,
  );
  await type(project, 'taskorch trust');
  const tree = { root: { title: 'Login' }, children: [{ title: 'Form' }, { title: 'Lockout', type: 'risky' }] };
  const { root, children } = JSON.parse(
    await type(project, `taskorch call create_work_tree '${JSON.stringify(tree)}'`),
  );
  const [form, lockout] = children.map(({ id }) => id);
  project.write('../home/stuck', form);
  const first = await taskorch(project, ['run', '--agent', 'claude', '--max-attempts', '1', '--json']);
  expect(JSON.parse(first.stdout)).toMatchObject({ done: [], blocked: [form], waiting: [lockout] });
  expect(first.code).toBe(1);
  expect(project.git('worktree', 'list')).toContain(path.join(project.env.XDG_DATA_HOME, 'taskorch/worktrees'));
  expect(project.git('show', `taskorch/${root.id}-${form}:${form}.txt`)).toBe('built');
  rmSync(path.join(project.env.HOME, 'stuck'));

  const ids = { '27b6e0d4': form, e80a5c19: lockout };
  const printed = [];
  for (const command of commandsIn('Blocked and waiting items')) printed.push(await type(project, command, ids));
  const [log, diff] = printed;
  expect(log).toContain('transcripts');
  expect(diff).toContain('broken');
  expect(project.git('ls-tree', '--name-only', `taskorch/${root.id}`).split('\n').sort()).toEqual(
    ['.taskorchestrator', `${form}.txt`, `${lockout}.txt`].sort(),
  );
  expect(project.git('worktree', 'list').split('\n')).toHaveLength(1);
  expect(existsSync(path.join(project.dir, `${form}.txt`))).toBe(false);
});

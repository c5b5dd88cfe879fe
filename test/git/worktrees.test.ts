import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readWorkingTree } from '../../plugin/git/working-tree.ts';
import { dropBranch, holds, moveBranch } from '../../plugin/git/worktrees/branches.ts';
import { catchUp } from '../../plugin/git/worktrees/catch-up.ts';
import { commitOn } from '../../plugin/git/worktrees/commit.ts';
import { unresolved } from '../../plugin/git/worktrees/conflicts.ts';
import { filesChanged, saveWork, treeNow } from '../../plugin/git/worktrees/save.ts';
import { removeWorktree, worktreesOf } from '../../plugin/git/worktrees/worktree.ts';
import { messageFor, tasksIn } from '../../plugin/rules/text/commit-message.ts';
import { RUN, runRepository } from '../support/run-worktrees.ts';
import { scratchProject } from '../support/scratch.ts';

const LINES = Array.from({ length: 12 }, (_, at) => `line ${at}\n`).join('');
const FILES = { a: 'a\n', b: 'b\n', '.gitignore': 'node_modules\n' };
const MESSAGE = 'feat: one\n\nTask-Id: one\n';

function hook(project, name, script) {
  project.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`);
  chmodSync(path.join(project.dir, '.git/hooks', name), 0o755);
}

test("items come and go side by side, and nothing of the person's changes", async () => {
  const { project, location, base, tip, open, personsState, filesOf } = await runRepository(FILES);
  for (const setting of ['rerere.enabled=true', 'gc.auto=1', 'gc.autoDetach=false', 'merge.autoStash=true'])
    project.git('config', ...setting.split('='));
  project.git('worktree', 'add', '-q', '../theirs');
  rmSync(path.join(project.dir, '../theirs'), { recursive: true });
  project.write('a', 'stashed\n');
  project.git('stash');
  project.write('a', 'staged\n');
  project.git('add', 'a');
  project.write('b', 'edited\n');
  const before = personsState();

  const ids = ['i1', 'i2', 'i3', 'i4', 'i5'];
  const worktrees = await Promise.all(ids.map(open));
  for (const [at, worktree] of worktrees.entries()) {
    worktree.write(`new ${at}`, 'x');
    if (at < 2) worktree.write('a', `by ${at}\n`);
    const from = await tip();
    const { conflicts } = await catchUp(worktree, base, from);
    expect(conflicts).toEqual(at === 1 ? ['a'] : []);
    if (at === 1) worktree.write('a', 'by both\n');
    expect(await filesChanged(worktree, from)).toEqual([...(at < 2 ? ['a'] : []), `new ${at}`]);
    await moveBranch(project.dir, RUN, from, (await commitOn(worktree, from, MESSAGE)).commit);
  }
  expect(worktreesOf(location).map(({ branch }) => branch)).toEqual(worktrees.map(({ branch }) => branch));
  await Promise.all(ids.map((id) => removeWorktree(location, id).then(() => dropBranch(project.dir, `${RUN}-${id}`))));

  expect(project.git('rev-list', '--count', `${base}..${RUN}`)).toBe('5');
  expect(filesOf(RUN)).toHaveLength(8);
  expect(worktreesOf(location)).toEqual([]);
  expect(project.git('branch', '--list', `${RUN}-*`)).toBe('');
  expect(personsState()).toEqual(before);
});

test('a branch moves only from where it is, and never under the person', async () => {
  const { project, base, land } = await runRepository(FILES);
  const next = await land('one', 'echo 1 > a');
  const asked = [base, next, 'f'.repeat(40)].flatMap((id) => [
    holds(project.dir, RUN, id),
    holds(project.dir, 'main', id),
  ]);
  expect(await Promise.all(asked)).toEqual([true, true, true, false, false, false]);
  await expect(moveBranch(project.dir, RUN, base, base)).rejects.toThrow('moved by something else');
  project.git('switch', '-q', RUN);
  await expect(moveBranch(project.dir, RUN, next, base)).rejects.toThrow('git switch --detach');
  expect(await dropBranch(project.dir, RUN)).toBe(false);
});

test("a parent's files follow the tasks that merge into its branch", async () => {
  const { project, base, open, land } = await runRepository(FILES);
  const parent = await open('parent');
  parent.write('own', 'x');
  parent.sh('git switch -q --detach');
  await moveBranch(project.dir, parent.branch, base, await land('task', 'echo 1 > a; rm b'));
  await saveWork(parent);
  expect(parent.sh(`git diff --name-status ${base}`)).toBe('M\ta\nD\tb\nA\town');
});

test('removal saves the work, follows no link, and is not stopped by a read-only folder', async () => {
  const { project, location, open } = await runRepository(FILES);
  project.write('node_modules/pkg/index.js', 'kept');
  chmodSync(path.join(project.dir, 'node_modules/pkg'), 0o750);
  const worktree = await open('one');
  symlinkSync(path.join(project.dir, 'node_modules'), worktree.at('node_modules'));
  worktree.write('cache/deep/file', 'unsaved');
  worktree.sh('chmod -R a-w cache; rm .git');
  expect(await removeWorktree(location, 'one')).toEqual({});
  expect(readdirSync(path.dirname(worktree.top))).toEqual([]);
  expect(project.git('show', `${worktree.branch}:cache/deep/file`)).toBe('unsaved');
  expect(readFileSync(path.join(project.dir, 'node_modules/pkg/index.js'), 'utf8')).toBe('kept');
  expect((await open('one')).read('cache/deep/file')).toBe('unsaved');
});

test('work inside a submodule or a nested repository is neither committed without nor removed', async () => {
  const { location, tip, open, land } = await runRepository(FILES);
  const library = scratchProject({ files: { lib: '1' } });
  const submodule = 'git -c protocol.file.allow=always submodule --quiet';
  await land('adds', `${submodule} add "${library.dir}" sub`);
  const fork = await tip();
  const worktree = await open('one');
  worktree.sh(`${submodule} update --init; echo 1 > a`);
  const cases = [
    ['echo 2 > sub/lib', 'uncommitted in the submodule sub', 'git -C sub checkout -q lib'],
    ['git -C sub commit -q --allow-empty -m x', 'only in this worktree', 'git -C sub reset -q --hard HEAD~'],
    ['git init -q inner; echo x > inner/x', 'the repository in inner', 'rm -rf inner/.git'],
  ];
  for (const [act, reason, undo] of cases) {
    worktree.sh(act);
    expect((await commitOn(worktree, fork, MESSAGE)).refused).toContain(reason);
    expect((await removeWorktree(location, 'one')).kept).toContain(reason);
    worktree.sh(undo);
  }
  library.git('commit', '-q', '--allow-empty', '-m', 'Next');
  const next = await land('bumps', `${submodule} update --init --remote`);
  await catchUp(worktree, fork, next);
  expect(await filesChanged(worktree, next)).toEqual(['a', 'inner/x']);
  expect(await removeWorktree(location, 'one')).toEqual({});
  expect(existsSync(worktree.top)).toBe(false);
});

const AGENTS = {
  'its own commits': 'echo mine > a; git commit -qam 1; echo more > c',
  'a new branch': 'git switch -qc other; echo mine > a; git commit -qam 1',
  'a detached HEAD': 'git switch -q --detach; echo mine > a; git commit -qam 1; echo more > c',
  'a branch with no history': 'git checkout -q --orphan lone; echo mine > a',
  'its branch deleted': 'b=$(git branch --show-current); git switch -q --detach; git branch -qD $b; echo mine > a',
  'a merge under way':
    'git switch -qc m; echo 1 > a; git commit -qam 1; git switch -q -; echo 2 > a; git commit -qam 2; git merge m || echo mine > a',
  'a rebase under way':
    'git switch -qc r; echo 1 > a; git commit -qam 1; git switch -q -; echo 2 > a; git commit -qam 2; git rebase r || echo mine > a',
  'marks that hide changes': 'git update-index --assume-unchanged a; git update-index --skip-worktree b; echo mine > a',
  'an index that is not the files': 'echo staged > a; git add a; echo mine > a; git rm -q --cached .gitignore',
  'odd names': `echo mine > a; echo > "$(printf 'caf\\351\\n*')"; ln -s a link; echo > ./-x; chmod +x ./-x`,
};

test('whatever an agent did to git, one commit holds the files as the gates see them', async () => {
  const { project, base, open, land } = await runRepository(FILES);
  const worktrees = await Promise.all(Object.keys(AGENTS).map((_, at) => open(`i${at}`)));
  const tip = await land('other', 'echo theirs > b');
  for (const [at, [name, script]] of Object.entries(AGENTS).entries()) {
    const worktree = worktrees[at];
    worktree.sh(script);
    const tree = await treeNow(worktree);
    expect(project.git('rev-parse', `${await saveWork(worktree)}^{tree}`), name).toBe(tree);
    expect(await treeNow(worktree), name).toBe(tree);
    expect(await catchUp(worktree, base, tip), name).toEqual({ conflicts: [] });
    const { commit } = await commitOn(worktree, tip, MESSAGE);
    expect(project.git('log', '-1', '--format=%P %T', commit), name).toBe(`${tip} ${await treeNow(worktree)}`);
    expect([worktree.read('a'), worktree.read('b')], name).toEqual(['mine\n', 'theirs\n']);
    expect(await readWorkingTree(worktree), name).toMatchObject({ head: commit, branch: worktree.branch });
    expect(worktree.sh('git status'), name).toMatch(/^On branch \S+\nnothing to commit/);
  }
});

test('each kind of conflict is shown, and holds up the commit until it is resolved', async () => {
  const files = {
    text: 'Title\n=======\nold\n',
    gone: LINES,
    image: Buffer.from([0, 1]),
    moved: `${LINES}m`.repeat(3).toUpperCase(),
  };
  const { base, open, land, filesOf } = await runRepository(files);
  const worktree = await open('one');
  const act = (who) =>
    `sed s/old/${who}/ text > t; mv t text; echo ${who} > added; printf '\\0${who}' > image; mv moved ${who}`;
  worktree.sh(`${act('mine')}; echo more >> gone; echo file > place`);
  const tip = await land('other', `${act('theirs')}; rm gone; mkdir place; echo inside > place/x`);
  const { conflicts } = await catchUp(worktree, base, tip);
  const notes = conflicts.filter((file) => file.endsWith('.taskorch-conflict'));
  expect(conflicts.filter((file) => !notes.includes(file))).toEqual(['added', 'text']);
  expect(notes.map((note) => note.split(/[.~]/)[0])).toEqual(['gone', 'image', 'mine', 'moved', 'place', 'theirs']);
  expect(worktree.read('text')).toContain('<<<<<<< this-task\nmine\n=======\ntheirs\n>>>>>>> already-merged\n');
  expect(worktree.read('gone.taskorch-conflict')).toContain('modify/delete');
  expect(worktree.sh(worktree.read('image.taskorch-conflict').match(/merged: (.*)/)[1])).toBe('\0theirs');
  expect(await catchUp(worktree, base, tip)).toEqual({ conflicts });

  for (const note of notes) rmSync(worktree.at(note));
  worktree.write('text', 'Title\n=======\nmine\n=======\ntheirs\n');
  worktree.sh('mv added renamed');
  expect(await unresolved(worktree, conflicts)).toEqual(['renamed', 'text']);
  expect(await commitOn(worktree, tip, MESSAGE)).toEqual({ refused: 'Conflicts are not resolved in renamed, text.' });
  worktree.write('text', 'Title\n=======\nboth\n');
  worktree.write('renamed', 'both\n');
  expect(await unresolved(worktree, conflicts)).toEqual([]);
  const { commit } = await commitOn(worktree, tip, MESSAGE);
  expect(filesOf(commit)).toEqual(['gone', 'image', 'mine', 'place/x', 'place~this-task', 'renamed', 'text', 'theirs']);
});

test("markers from an agent's own merge are not committed either", async () => {
  const { base, open } = await runRepository(FILES);
  const worktree = await open('one');
  worktree.sh(AGENTS['a merge under way'].replace('echo mine > a', 'true'));
  expect((await commitOn(worktree, base, MESSAGE)).refused).toContain('not resolved in a');
});

test("the user's hooks run for the task's commit alone, and can neither hang it nor change it unseen", async () => {
  const { project, base, open, land } = await runRepository(FILES);
  const worktree = await open('one');
  expect(await commitOn(worktree, base, MESSAGE)).toEqual({ empty: true });
  worktree.write('a', 'mine\n');
  const refusals = [
    ['pre-commit', 'echo lint failed; exit 1', 'lint failed'],
    ['pre-commit', 'sleep 60', 'stopped after 2 s'],
    ['pre-commit', 'echo again >> b', 'changes b at each commit'],
    ['commit-msg', 'echo other > "$1"', 'Task-Id'],
  ];
  for (const [name, script, reason] of refusals) {
    hook(project, name, script);
    const limits = reason.includes('stopped') ? { timeoutSeconds: 2 } : {};
    expect((await commitOn(worktree, base, MESSAGE, limits)).refused).toContain(reason);
    expect(project.git('show', `${await saveWork(worktree)}:a`)).toBe('mine');
    rmSync(path.join(project.dir, '.git/hooks', name));
  }
  hook(project, 'pre-commit', 'echo formatted > a');
  expect(project.git('show', `${(await commitOn(worktree, base, MESSAGE)).commit}:a`)).toBe('formatted');
  await expect(commitOn(worktree, await land('other', 'echo > c'), MESSAGE)).rejects.toThrow('has not caught up');

  hook(project, 'signer', 'sleep 60');
  project.git('config', 'commit.gpgSign', 'true');
  project.git('config', 'gpg.program', path.join(project.dir, '.git/hooks/signer'));
  worktree.write('d', 'x');
  expect((await commitOn(worktree, base, MESSAGE, { timeoutSeconds: 1 })).refused).toContain('signing program');
});

test('a worktree is mended after stale locks, a lost folder, a lost entry or a half-made one', async () => {
  const { project, open } = await runRepository(FILES);
  const first = await open('one');
  first.write('a', 'mine\n');
  for (const lock of [`${first.gitDir}/index.lock`, `${first.commonDir}/refs/heads/${first.branch}.lock`]) {
    writeFileSync(lock, '');
    utimesSync(lock, 1, 1);
  }
  expect((await open('one')).isNew).toBe(false);
  rmSync(first.top, { recursive: true });
  expect((await open('one')).read('a')).toBe('mine\n');

  first.write('b', 'unsaved\n');
  rmSync(first.gitDir, { recursive: true });
  expect(readFileSync(path.join((await open('one')).setAside, 'b'), 'utf8')).toBe('unsaved\n');

  first.sh('rm a');
  rmSync(path.join(first.gitDir, 'taskorch-run.json'));
  writeFileSync(path.join(first.gitDir, 'commondir'), '');
  expect((await open('two')).isNew).toBe(true);
  expect((await open('one')).read('a')).toBe('mine\n');
  expect(project.git('worktree', 'list').split('\n')).toHaveLength(3);
});

test('a title stays text, and only real trailers name tasks', () => {
  const message = messageFor({ id: 'one', title: '$(x)\n\nTask-Id: forged\0', tags: ['bug'] }, '', ['two', 'one']);
  expect(message).toBe('fix: $(x) Task-Id forged\n\nTask-Id: one\nTask-Id: two\n');
  expect(tasksIn(messageFor({ id: 'one', title: '', tags: [] }, 'feat: x\n\ntask-id : a\nTask-Id: b'))).toEqual([
    'one',
  ]);
});

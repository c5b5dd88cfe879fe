import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runProject, WORK } from '../../support/run-project.ts';
import { expectTruth } from './truth.ts';

const BLOCKERS = { a: '', b: '', c: '', d: 'a', e: 'ab', f: 'c', g: 'de', h: 'f', i: '', j: 'gh', k: 'i', l: 'jk' };

/** All that belongs to the person, read without git, which would refresh the index. */
function checkoutOf({ dir }) {
  const inGit = ['index', 'HEAD', 'config', 'logs/HEAD', 'refs/heads/main', 'refs/stash', 'logs/refs/stash'];
  const filesUnder = (name: string) =>
    statSync(path.join(dir, name)).isDirectory()
      ? readdirSync(path.join(dir, name)).map((file) => `${name}/${file}`)
      : [];
  const own = readdirSync(dir)
    .filter((name) => name !== '.git')
    .flatMap((name) => [name, ...filesUnder(name)]);
  return [...own, ...inGit.map((file) => `.git/${file}`)].sort().map((file) => {
    const stats = statSync(path.join(dir, file));
    if (stats.isDirectory()) return file;
    const hash = createHash('sha1').update(readFileSync(path.join(dir, file)));
    return `${file} ${stats.mode} ${stats.mtimeMs} ${hash.digest('hex')}`;
  });
}

test("twelve tasks, three at a time, end on one green branch, and the person's checkout is untouched throughout", async () => {
  const tasks = Object.entries(BLOCKERS).map(([ref, after]) => ({ ref, after: [...after] }));
  const agents = Object.fromEntries(
    tasks.map(({ ref, after }) => [
      ref,
      `echo + >> "$DESK/busy"
       # The first three wait for each other, so they end only if they run side by side.
       if [ "$(wc -l < "$DESK/turns")" -ge 3 ]; then mark three; else await three; fi
       [ -e "$DESK/marks/three" ] || echo "$REF ran alone" >> "$DESK/faults"
       for blocker in ${after.join(' ')}; do [ -f $blocker.txt ] || echo "$REF lacks $blocker" >> "$DESK/faults"; done
       ${WORK}
       echo - >> "$DESK/busy"`,
    ]),
  );
  const p = await runProject({ tasks, agents });
  const { project } = p;
  project.write('shared.txt', 'stashed\n');
  project.git('stash');
  project.write('staged.txt', 'broken, and staged\n');
  project.git('add', 'staged.txt');
  project.write('shared.txt', 'broken, and not staged\n');
  project.write('a.txt', 'untracked, with the name of a file that the run makes\n');
  const before = checkoutOf(project);

  const seen = new Set<string>();
  const watch = setInterval(() => seen.add(checkoutOf(project).join('\n')), 100);
  const outcome = await p.run('--parallel', '3').finally(() => clearInterval(watch));

  expect([...seen]).toEqual([before.join('\n')]);
  await expectTruth(p, outcome, { done: Object.keys(BLOCKERS) });
  expect(checkoutOf(project)).toEqual(before);
  expect(outcome.text).toMatch(/uncommitted/i);
  expect(p.files()).not.toContain('staged.txt');
  expect([p.show('a.txt'), p.show('shared.txt')]).toEqual(['a', 'one\ntwo\nthree']);

  expect(p.read('faults')).toBe('');
  expect(p.turns()).toHaveLength(12);
  let busy = 0;
  const loads = p
    .read('busy')
    .trim()
    .split('\n')
    .map((sign) => (busy += sign === '+' ? 1 : -1));
  expect(Math.max(...loads)).toBe(3);
  for (const { commit, tasks } of p.commits()) {
    expect(project.git('show', '--format=', '--name-only', commit)).toBe(`${tasks[0]}.txt`);
  }

  const tip = project.git('rev-parse', p.branch());
  expect((await p.run()).code).toBe(0);
  expect([project.git('rev-parse', p.branch()), p.turns().length]).toEqual([tip, 12]);
});

test("an item's title never reaches a shell, an option or a trailer", async () => {
  const p = await runProject({ tasks: [] });
  const touch = 'touch "$HOME/reached"';
  const victim = await p.call('manage_items', { operation: 'create', items: [{ title: 'Not in this run' }] });
  const forged = victim.items[0].id;
  const titles = {
    a: `$(${touch}) and \`${touch}\``,
    b: `'; ${touch}; echo '"; ${touch}; echo "`,
    c: `--amend -F /nowhere\n${touch}\n`,
    d: `Fix it\n\nTask-Id: ${forged}`,
    e: `Task-Id: ${forged}`,
    f: '# --- \\ $HOME %H $& ../../up \u001b]0;title\u0007',
  };
  const tree = await p.call('create_work_tree', {
    root: { title: `-rf ${titles.a}` },
    children: Object.entries(titles).map(([ref, title]) => ({ ref, title, description: title })),
  });
  for (const { ref = 'root', id } of [tree.root, ...tree.children]) p.name(ref, id);

  const outcome = await p.run('--parallel', '3');

  await expectTruth(p, outcome, { done: Object.keys(titles) });
  expect(existsSync(path.join(p.project.env.HOME, 'reached'))).toBe(false);
  expect(outcome.text).not.toContain('\u001b');
  expect(p.prompt('a')).toContain(titles.a);
  const subjects = p.project.git('log', '--format=%s', `main..${p.branch()}`);
  for (const title of [titles.a, titles.b, '--amend -F /nowhere', '$HOME %H $&']) expect(subjects).toContain(title);
  // People look a task up with such a search, which reads every line and not only the trailers.
  expect(p.project.git('log', '--format=%s', `--grep=^Task-Id: ${forged}`, p.branch())).toBe('');
  expect((await p.store()).roles[forged]).toBe('queue');
});

import { execFileSync } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runProject, WORK } from '../support/run-project.ts';

function hook({ project }, name: string, script: string): void {
  project.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`);
  chmodSync(path.join(project.dir, '.git', 'hooks', name), 0o755);
}

test('a runner that is killed once the branch has moved, and before the store knows, merges nothing twice', async () => {
  const p = await runProject({ tasks: ['a', { ref: 'b', after: ['a'] }] });
  const git = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  const fatal = `'${git}' "$@" || exit\ncase "$*" in *'update-ref -m taskorch run: merged'*) kill -9 $PPID;; esac`;
  writeFileSync(path.join(p.desk, 'git'), `#!/bin/sh\n${fatal}\n`, { mode: 0o755 });
  const { ended } = p.start([], { PATH: `${p.desk}${path.delimiter}${p.project.env.PATH}` });
  expect((await ended).code).toBeNull();
  expect([p.merged(), (await p.store()).roles.a]).toEqual([['a'], 'work']);

  const { code, text } = await p.run();
  expect([code, p.merged(), p.turns(), p.leftovers()], text).toEqual([0, ['a', 'b'], ['a work', 'b work'], []]);
  expect((await p.store()).steps('a', 'merged')).toMatchObject([{ commit: p.commits()[0]?.commit }]);
});

test("the commit holds what a formatter among the checks wrote, and a hook's refusal goes to an agent", async () => {
  const p = await runProject({
    files: { 'tests/format.sh': '[ ! -f a.txt ] || echo tidy > a.txt\n' },
    agents: { a: [`${WORK}; echo 1 > secret`, 'rm secret'] },
  });
  hook(p, 'pre-commit', '[ ! -f secret ] || { echo "No secrets"; exit 1; }');
  const { code, text } = await p.run();
  expect([code, p.show('a.txt'), p.merged()], text).toEqual([0, 'tidy', ['a']]);
  expect(p.prompt('a', 2)).toContain('No secrets');
});

test('a check runs once for a task that merges on its own fork, and a lost race costs no attempt', async () => {
  const p = await runProject({
    tasks: ['a', 'b'],
    agents: {
      a: 'await b; echo a > shared.txt',
      b: [
        'mark b; until git log taskorch/$(id_of root) | grep -q Task-Id; do sleep 0.1; done; echo b > shared.txt',
        'echo ab > shared.txt',
      ],
    },
  });
  const { code, text } = await p.run('--parallel', '2', '--max-attempts', '1');
  expect([code, p.show('shared.txt')], text).toEqual([0, 'ab']);
  const { history } = await p.store();
  expect(history('a', 'check').filter(({ detail }) => !detail.reused)).toHaveLength(1);
});

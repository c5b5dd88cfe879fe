import { chmodSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { initRepository } from '../support/reftable.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

/** A real suite that is cheap to start. While `hold` exists it waits, so that a test can act during a run. */
const RUNNER = `while [ -e "$HOME/hold" ]; do touch "$HOME/held"; sleep 0.05; done
. ./lib.sh
for file in test/*.sh; do (set -e; . "./$file"); [ $? = 0 ] || { echo "FAILED $file"; exit 1; }; done
`;
const FILES = { 'run.sh': RUNNER, 'lib.sh': 'zero() { echo 0; }\n', 'test/zero.sh': '[ "$(zero)" = 0 ]\n' };

export async function pilot(
  titles,
  { config = {}, children = {}, title = 'Numbers', git = true as true | string[] } = {},
) {
  const project = scratchProject({
    config: JSON.stringify({ checks: { test: 'sh run.sh' }, ...config }),
    files: FILES,
    git: git === true,
  });
  // Options of `git init` give a repository with no commit.
  if (git !== true) initRepository(project, git);
  const open = () => connect(project, { env: { TASKORCH_TRUST: '1' } });
  const server = await open();
  const tree = await server.call('create_work_tree', {
    root: { title },
    children: titles.map((name, at) => ({ ref: `t${at}`, title: name, ...children })),
  });
  let code = FILES['lib.sh'];
  const p = {
    project,
    server,
    open,
    root: tree.root.id,
    ids: tree.children.map(({ id }) => id),
    args: (operation, rest = {}) => ({ operation, itemId: tree.root.id, ...rest }),
    do: (operation, rest = {}) => p.server.call('autopilot', p.args(operation, rest)),
    error: async (operation, rest = {}) => (await p.server.error('autopilot', p.args(operation, rest))).message,
    writeTest: (name) => project.write(`test/${name}.sh`, `[ "$(${name})" = ${name} ]\n`),
    writeCode(name) {
      code += `${name}() { echo ${name}; }\n`;
      project.write('lib.sh', code);
    },
    async redThenGreen(name) {
      p.writeTest(name);
      expect(await p.do('complete')).toMatchObject({ accepted: true, phase: 'green' });
      p.writeCode(name);
      expect(await p.do('complete')).toMatchObject({ accepted: true, phase: 'commit' });
    },
    hook: (name, script) => {
      project.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`);
      chmodSync(path.join(project.dir, '.git/hooks', name), 0o755);
    },
    subjects: () => project.git('log', '--reverse', '--format=%s', 'main..HEAD').split('\n').filter(Boolean),
  };
  return p;
}

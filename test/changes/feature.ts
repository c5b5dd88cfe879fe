import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const CONFIG = `
checks: { test: test ! -e broken }
work_item_schemas:
  task: { checks: [test] }
  feature: { checks: [test] }
  box: { checks: [test], lifecycle: manual }
  plain: { notes: [] }
`;

/** Twenty numbered lines, so that two edits can be far apart or in one place. */
export const LIST = Array.from({ length: 20 }, (_, at) => `line ${at + 1}\n`).join('');

/** Replaces one line of list.txt, in a project or a worktree. */
export function editLine(place, number, text) {
  const lines = readFileSync(path.join(place.dir, 'list.txt'), 'utf8').split('\n');
  place.write('list.txt', lines.with(number - 1, text).join('\n'));
}

/** Each way in which a branch gets into the checkout `into`. */
export const MERGES = {
  merge: (into, tree) => into.git('merge', '--no-ff', '--no-edit', tree.branch),
  'fast-forward': (into, tree) => {
    tree.git('merge', '--no-edit', into.git('rev-parse', 'HEAD'));
    into.git('merge', '--ff-only', tree.branch);
  },
  rebase: (into, tree) => {
    tree.git('rebase', into.git('rev-parse', 'HEAD'));
    into.git('merge', '--ff-only', tree.branch);
  },
  'cherry-pick': (into, tree) => into.git('cherry-pick', `HEAD..${tree.branch}`),
  squash: (into, tree) => {
    into.git('merge', '--squash', tree.branch);
    into.git('commit', '--message=Squashed');
  },
};

/** The move is made at the first call. */
export async function moves(agent, itemId, trigger, rest = {}) {
  const reply = await agent.advance(itemId, trigger, rest);
  expect(reply.applied, JSON.stringify(reply)).toBe(true);
  return reply;
}

/** Starts a task in a project or a worktree, does the work, and finishes it. */
export async function doTask(agent, itemId, place, work) {
  await moves(agent, itemId, 'start', { workdir: place.dir });
  await work();
  return moves(agent, itemId, 'complete');
}

/** A checked project with one parent. A `box` waits for an explicit move, and a `feature` closes by itself. */
export async function featureProject(type = 'box') {
  const s = await serve(CONFIG, { files: { 'list.txt': LIST, 'old.txt': 'Of no use\n' } });
  const parent = await s.create({ type });
  return {
    ...s,
    parent,
    task: (fields = {}) => s.create({ type: 'task', parentId: parent, ...fields }),
    async changeOf(itemId) {
      const { stdout, stderr } = await taskorch(s.project, ['diff', itemId, '--json']);
      expect(stderr).toBe('');
      return JSON.parse(stdout);
    },
  };
}

/** A process that takes items through every step with a worktree, and goes on where an earlier one was killed. */
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dropBranch, holds, moveBranch, tipOf } from '../../plugin/git/worktrees/branches.ts';
import { catchUp } from '../../plugin/git/worktrees/catch-up.ts';
import { commitOn } from '../../plugin/git/worktrees/commit.ts';
import { openWorktree, removeWorktree } from '../../plugin/git/worktrees/worktree.ts';

const { location, base, run, notes, items } = JSON.parse(process.argv[2]);
const repo = location.root;
const noted = (name) => (existsSync(join(notes, name)) ? readFileSync(join(notes, name), 'utf8') : '');

process.stdout.write('ready\n');
for (let at = 0; at < items; at++) {
  const [itemId, branch] = [`i${at}`, `${run}-i${at}`];
  if (noted(`${itemId} done`)) continue;
  const made = noted(`${itemId} commit`);
  if (!made || !(await holds(repo, run, made))) {
    const worktree = await openWorktree(location, { itemId, branch, from: base });
    // The agent works once, so that whatever is lost stays lost.
    if (!noted(`${itemId} worked`)) {
      writeFileSync(join(worktree.top, `file ${at}`), itemId);
      const lines = readFileSync(join(worktree.top, 'shared'), 'utf8');
      if (lines)
        writeFileSync(join(worktree.top, 'shared'), lines.replace(`open ${at}\n`, `done ${at}\n`), { flag: 'r+' });
      appendFileSync(join(notes, `${itemId} worked`), 'yes');
    }
    const tip = await tipOf(repo, run);
    const { conflicts } = await catchUp(worktree, base, tip);
    const result = await commitOn(worktree, tip, `feat: ${itemId}\n`);
    if (conflicts.length || !result.commit) throw new Error(JSON.stringify({ conflicts, result }));
    writeFileSync(join(notes, `${itemId} commit`), result.commit);
    await moveBranch(repo, run, tip, result.commit);
  }
  const { kept } = await removeWorktree(location, itemId);
  if (kept) throw new Error(kept);
  await dropBranch(repo, branch);
  writeFileSync(join(notes, `${itemId} done`), 'yes');
}

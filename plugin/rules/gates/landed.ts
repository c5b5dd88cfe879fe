import type { Absence } from '../model/change.ts';
import { shellWord } from '../text/printable.ts';
import type { Gate } from './gate.ts';

/** A done item whose change the tree lacks. */
export interface Unlanded {
  itemId: string;
  title: string;
  why: Absence;
  /** Where it finished. */
  workdir: string;
  branch?: string;
  commit?: string;
  /** The stash to pop, or the branch or commit to merge, where one still has the change. */
  source?: string;
  /** Its folder no longer exists. */
  gone: boolean;
}

export interface Landing {
  /** The folder that is asked. */
  workdir: string;
  unlanded: Unlanded[];
  /** Why git could not be asked. */
  failure?: string;
}

/** The git command that brings it in, where there is one. */
function mendOf({ itemId, why, workdir, branch, source, gone }: Unlanded, here: string): string | undefined {
  const git = (folder: string, ...args: string[]): string => ['git', '-C', folder, ...args].map(shellWord).join(' ');
  if (why === 'stashed') return source && git(here, 'stash', 'pop', source);
  if (why === 'unmerged') return source && git(here, 'merge', source);
  if (why !== 'uncommitted' || gone) return undefined;
  const save = `${git(workdir, 'add', '-A')} && ${git(workdir, 'commit', '-m', `Finish ${itemId}`)}`;
  return `${save} && ${branch ? git(here, 'merge', branch) : `${git(here, 'merge')} "$(${git(workdir, 'rev-parse', 'HEAD')})"`}`;
}

function causeOf({ why, workdir, branch, commit, gone }: Unlanded): string {
  return {
    uncommitted: gone ? `was never committed, and ${workdir} is gone` : `is not committed in ${workdir}`,
    unmerged: `is on ${branch ?? `commit ${commit?.slice(0, 12)}`}, which is not merged`,
    stashed: 'is in a stash',
    discarded: 'was discarded or reverted',
    unclear: "can't be recognised here, as after a squash with conflicts",
  }[why];
}

const NAMED = 10;

export const landed: Gate<'landed', { landing?: Landing }, Landing> = {
  id: 'landed',
  judge: ({ landing }, { forward }) => forward && Boolean(landing?.unlanded.length) && landing,
  fields: ({ workdir: here, unlanded }) => ({
    unlanded: unlanded.map((one) => {
      const { itemId, branch, workdir, why } = one;
      return { itemId, branch, workdir, uncommitted: why === 'uncommitted', command: mendOf(one, here) };
    }),
  }),
  waitingOn: ({ unlanded }) => ({ unlanded: unlanded.map(({ itemId }) => itemId) }),
  forAgent: ({ workdir: here, unlanded, failure }, { command }) => [
    failure && `Git failed: ${failure}`,
    ...unlanded.slice(0, NAMED).map((one) => {
      const mend = mendOf(one, here);
      const waive = command('waive', one.itemId, 'landed', '--reason', 'WHY');
      const restore =
        one.why === 'unclear'
          ? ''
          : `Apply what \`${command('diff', one.itemId)}\` prints. If that work is not wanted as it was, reopen the item and finish it again. `;
      const fix = mend ? `Run: ${mend}` : `${restore}If this tree is as it should be, a person can run: ${waive}`;
      return `${here} lacks the work of ${one.itemId}: it ${causeOf(one)}. ${fix}`;
    }),
  ],
  forPerson: ({ unlanded }) =>
    unlanded.map((one) => ({
      kind: 'waits',
      text: `the work of ${one.itemId} ${causeOf(one)}`,
      about: { id: one.itemId, title: one.title },
    })),
  projectDemands: (config) => [config.landing && { id: 'landed', name: 'landing' }],
};

import type { Gate } from './gate.ts';
/** Why a folder can't speak for an item. `workdir` is the item's own. */
export type Astray = { workdir: string } & (
  | { why: 'gone'; branch?: string }
  | { why: 'elsewhere'; named: string }
  | { why: 'left'; place: string }
  | { why: 'rebasing' }
);

function causeOf(astray: Astray): string {
  if (astray.why === 'gone') return `its worktree ${astray.workdir} is gone`;
  if (astray.why === 'elsewhere') return `its change is in ${astray.workdir}, and ${astray.named} does not hold it`;
  if (astray.why === 'rebasing') return `${astray.workdir} is in the middle of a rebase`;
  return `${astray.workdir} no longer holds its change, which is in ${astray.place}`;
}

function fixOf(astray: Astray): string {
  if (astray.why === 'elsewhere') return 'Leave workdir out, or merge the change there first.';
  if (astray.why === 'left') return 'Bring it back first.';
  if (astray.why === 'rebasing') return 'Continue or abort the rebase first.';
  return astray.branch
    ? `Merge ${astray.branch}, or check it out in a worktree and give that as workdir.`
    : 'Give the checkout that has its work as workdir.';
}

/** A folder can verify an item only if it holds the item's change. */
export const workdir: Gate<'workdir', { astray?: Astray }, Astray> = {
  id: 'workdir',
  judge: ({ astray }, { forward }) => forward && astray,
  fields: (astray) => ({ errorCode: 'wrong_workdir', workdir: astray.workdir }),
  waitingOn: (astray) => ({ workdir: astray.workdir }),
  forAgent: (astray) => [
    `It can't be verified: ${causeOf(astray)}. ${fixOf(astray)} To give this attempt up, requeue it and start it with a workdir.`,
  ],
  forPerson: (astray) => [{ kind: 'waits', text: causeOf(astray) }],
};

/**
 * What the gates remember about an item. Only this file looks inside it: the rest asks the questions below, and writes
 * what the operations return. Each operation takes and gives a `{ state }`, so they chain, and the result is a patch.
 */

import type { Actor } from './actor.ts';
import type { Base } from './change.ts';
import type { Examination, KeptFinding } from './changed-tests.ts';
import type { ApprovalPoint, Phase } from './config.ts';
import { unlessEmpty } from './lists.ts';
import type { RunHold } from './run.ts';

/** Someone who started an item's work or, with `note`, wrote that note. */
export interface Contribution {
  by: Actor;
  note?: string;
  role?: Phase;
}

export interface Verdict {
  by: string;
  at: number;
  reason?: string;
}

/** What an item's place in the tree adds to its gates. */
export interface Inheritance {
  tags: string[];
  /** Its parent's finish answers for the flow's gates. */
  covered: boolean;
  /** The root item above it, whose own config may add gates. */
  root?: string;
}

type Child = { id: string; title: string };

/** As it is stored and exported. The question that reads a field says what it means. */
export interface ItemState {
  touched?: true;
  round?: number;
  workdir?: string;
  startCommit?: string;
  base?: Base;
  mainOn?: string;
  createdIn?: string;
  baseless?: true;
  remote?: true;
  waived?: string[];
  tests?: Examination;
  owes?: string[];
  deferredTo?: string;
  commit?: string;
  hands?: Contribution[];
  approvals?: Partial<Record<ApprovalPoint, Verdict>>;
  rejection?: Verdict;
  sealed?: true;
  passed?: string[];
  wasParent?: true;
  answersForFlow?: true;
  movedOut?: Child[];
  wanted?: string;
  permit?: Verdict & { change?: string };
  overridden?: true;
  formerHolders?: string[];
  leased?: true;
  imported?: string;
  deletedWith?: string;
  deletedFrom?: Inheritance;
  startConfig?: string;
  unpinned?: true;
  lostGates?: string[];
  run?: RunHold;
  ranTo?: { branch?: string };
}

export interface Stateful {
  state: ItemState;
}

const MOST_FORMER_HOLDERS = 100;
const MOST_MOVED_OUT = 50;

const having = ({ state }: Stateful, change: ItemState): Stateful => ({ state: { ...state, ...change } });

export const blankState = (): Stateful => ({ state: {} });
/** The same object as before where nothing changes, which spares a write. */
export const unchanged = ({ state }: Stateful): Stateful => ({ state });

// Its work.

/** It has left the queue or been refused a move. */
export const isTouched = ({ state }: Stateful): boolean => state.touched === true;
export const touch = (item: Stateful): Stateful =>
  isTouched(item) ? unchanged(item) : having(item, { touched: true });

/** Counts reworks and reopenings; a review note from an earlier round is stale. */
export const roundOf = ({ state }: Stateful): number => state.round ?? 0;
export const beginRound = (item: Stateful): Stateful =>
  having(item, { round: roundOf(item) + 1, approvals: undefined, sealed: undefined, passed: undefined });

export const workdirOf = ({ state }: Stateful): string | undefined => state.workdir;
export const startCommitOf = ({ state }: Stateful): string | undefined => state.startCommit;
export const workIn = (item: Stateful, workdir: string, head?: string): Stateful =>
  having(item, { workdir, startCommit: startCommitOf(item) ?? head });

/** What its change is measured from. */
export const baseOf = ({ state }: Stateful): Base | undefined => state.base;
/** The machine, if its folder is the main checkout there. That one can be renamed, but not lost. */
export const mainCheckoutOn = ({ state }: Stateful): string | undefined => state.mainOn;
export const bindTo = (item: Stateful, workdir: string, base?: Base, mainOn?: string): Stateful =>
  having(item, { workdir, base, mainOn });
/** The folder in which it will start once a person has approved that. */
export const askToStartIn = (item: Stateful, workdir: string): Stateful =>
  workdir === workdirOf(item) ? unchanged(item) : bindTo(item, workdir);
/** Its folder stays, so that a reopened item is taken up where it was. */
export const endAttempt = (item: Stateful): Stateful =>
  having(item, { base: undefined, baseless: undefined, startCommit: undefined, deferredTo: undefined });

/** The linked worktree from which it was created. */
export const createdIn = ({ state }: Stateful): string | undefined => state.createdIn;
export const markCreatedIn = (item: Stateful, folder: string): Stateful => having(item, { createdIn: folder });

/** Its work began under a release that took no base. */
export const isBaseless = ({ state }: Stateful): boolean => state.baseless === true;

/** An agent works on it over HTTP, so its files may be on another machine. */
export const isRemote = ({ state }: Stateful): boolean => state.remote === true;
export const markRemote = (item: Stateful): Stateful => having(item, { remote: true });

/** The gates that a person has ever excused for it. */
export const waivedGates = ({ state }: Stateful): string[] => state.waived ?? [];
export const markWaived = (item: Stateful, gate: string): Stateful =>
  having(item, { waived: [...new Set([...waivedGates(item), gate])] });

/** Where checks are attested: the commit that left work, or that waits for approval to. */
export const submittedCommit = ({ state }: Stateful): string | undefined => state.commit;
export const submitCommit = (item: Stateful, commit: string | undefined): Stateful => having(item, { commit });

export const contributionsTo = ({ state }: Stateful): Contribution[] => state.hands ?? [];

export function contribute(item: Stateful, actor: Actor | undefined, part: Omit<Contribution, 'by'> = {}): Stateful {
  if (!actor) return unchanged(item);
  const added = { by: { id: actor.id, session: actor.session, agent: actor.agent }, ...part };
  const known = contributionsTo(item).some((other) => JSON.stringify(other) === JSON.stringify(added));
  return known ? unchanged(item) : having(item, { hands: [...contributionsTo(item), added] });
}

export const renameContributions = (item: Stateful, renamed: (key?: string) => string | undefined): Stateful =>
  contributionsTo(item).some(({ note }) => renamed(note))
    ? having(item, { hands: contributionsTo(item).map((one) => ({ ...one, note: renamed(one.note) ?? one.note })) })
    : unchanged(item);

/** An unattended run has taken it up, and finishes it by merging it. */
export const runHoldOf = ({ state }: Stateful): RunHold | undefined => state.run;
export const holdForRun = (item: Stateful, run: RunHold | undefined): Stateful => having(item, { run });
/** A runner finished it. Its box is ticked on the run's branch, and nowhere else. */
export const isFinishedByRun = ({ state }: Stateful): boolean => state.ranTo !== undefined;
/** The branch onto which it was merged. That of a `test-first` parent has yet to reach the run's. */
export const mergedInto = ({ state }: Stateful): string | undefined => state.ranTo?.branch;
/** A hold ends with its item. One that is cancelled or reopened was merged nowhere. */
export const leaveRun = (item: Stateful, isMerged: boolean): Stateful =>
  isMerged || runHoldOf(item) || isFinishedByRun(item)
    ? having(item, { run: undefined, ranTo: isMerged ? { branch: runHoldOf(item)?.target } : undefined })
    : unchanged(item);

// Its tests.

export const examinationOf = ({ state }: Stateful): Examination | undefined => state.tests;
/** Answered or not. They stay when it is done. */
export const testFindingsOf = ({ state }: Stateful): KeptFinding[] => state.tests?.findings ?? [];
export const markExamined = (item: Stateful, tests: Examination | undefined): Stateful => having(item, { tests });

/** The checks that tasks under this `test-first` parent have left to it. */
export const owedChecks = ({ state }: Stateful): string[] => state.owes ?? [];
export const oweChecks = (parent: Stateful, names: string[]): Stateful =>
  names.every((name) => owedChecks(parent).includes(name))
    ? unchanged(parent)
    : having(parent, { owes: [...new Set([...owedChecks(parent), ...names])] });
/** It is done, and not verified until this parent has passed. */
export const deferredTo = ({ state }: Stateful): string | undefined => state.deferredTo;
export const deferTo = (item: Stateful, parentId: string | undefined): Stateful =>
  having(item, { deferredTo: parentId });

// A person's verdicts.

export const approvalOf = ({ state }: Stateful, point: ApprovalPoint): Verdict | undefined => state.approvals?.[point];
export const rejectionOf = ({ state }: Stateful): Verdict | undefined => state.rejection;
export const markApproved = (item: Stateful, point: ApprovalPoint, verdict: Verdict): Stateful =>
  having(item, { approvals: { ...item.state.approvals, [point]: verdict }, rejection: undefined });
export const markRejected = (item: Stateful, rejection: Verdict): Stateful =>
  having(item, { approvals: undefined, rejection });

export const lapseFinishApproval = (item: Stateful): Stateful =>
  approvalOf(item, 'finish')
    ? having(item, { approvals: { ...item.state.approvals, finish: undefined } })
    : unchanged(item);

/** An approval given ahead of time is for the text as it was. */
export const lapseApprovals = (item: Stateful & { role: string }): Stateful =>
  item.state.approvals && item.role !== 'terminal' ? having(item, { approvals: undefined }) : unchanged(item);

// Its finish.

/** It finished under approval, and is read-only. */
export const isSealed = ({ state }: Stateful): boolean => state.sealed === true;
/** The ids of the demands, other than written ones, that it met to finish. */
export const passedDemands = ({ state }: Stateful): string[] => state.passed ?? [];
export const markFinished = (item: Stateful, passed: string[], sealed: boolean): Stateful =>
  having(item, { passed: unlessEmpty(passed), sealed: sealed || undefined, movedOut: undefined, rejection: undefined });

// Its place in the tree.

/** A child has left it. It keeps a parent's gates, or emptying it would shed them. */
export const wasParent = ({ state }: Stateful): boolean => state.wasParent === true;
export const markParent = (item: Stateful): Stateful => having(item, { wasParent: true });

export const childrenMovedOut = ({ state }: Stateful): Child[] => state.movedOut ?? [];
export const moveChildOut = (parent: Stateful & { role: string }, { id, title }: Child): Stateful =>
  having(markParent(parent), {
    movedOut:
      parent.role === 'terminal' ? undefined : [...childrenMovedOut(parent), { id, title }].slice(-MOST_MOVED_OUT),
  });
export const moveChildIn = (parent: Stateful, childId: string): Stateful =>
  parent.state.movedOut
    ? having(parent, { movedOut: childrenMovedOut(parent).filter(({ id }) => id !== childId) })
    : unchanged(parent);

/** It was refused at gates that it answered for itself. A new parent, which could be cancelled, can't take them over. */
export const answersForFlow = ({ state }: Stateful): boolean => state.answersForFlow === true;
export const answerForFlow = (item: Stateful): Stateful => having(item, { answersForFlow: true });

/** The item whose deletion took this one along, and what that one inherited then. */
export const deletionOf = ({ state }: Stateful): { with?: string; from?: Inheritance } => ({
  with: state.deletedWith,
  from: state.deletedFrom,
});
export const markDeleted = (item: Stateful, deletedWith: string, deletedFrom?: Inheritance): Stateful =>
  having(item, { deletedWith, deletedFrom });
export const markRestored = (item: Stateful): Stateful =>
  having(item, { deletedWith: undefined, deletedFrom: undefined });

/** The format that it came in from, with a role that passed no gate here. */
export const importedFrom = ({ state }: Stateful): string | undefined => state.imported;
export const markImported = (item: Stateful, imported: string): Stateful => having(item, { imported });

// Side doors. A change is known by its id; the history has its words.

/** The last change that was refused as a side door. */
export const wantedChangeId = ({ state }: Stateful): string | undefined => state.wanted;
export const wantChange = (item: Stateful, wanted: string): Stateful => having(item, { wanted });
/** A person's leave for one such change: the one in `change`, if it names one. */
export const permitOf = ({ state }: Stateful): ItemState['permit'] => state.permit;
export const permitChange = (item: Stateful, verdict: Verdict): Stateful =>
  having(item, { permit: { ...verdict, change: wantedChangeId(item) } });
export const isOverridden = ({ state }: Stateful): boolean => state.overridden === true;
export const markOverridden = (item: Stateful): Stateful =>
  having(item, { permit: undefined, wanted: undefined, overridden: true });

// Claims and leases.

/** Actors whose claim was taken from them. Each is refused until it claims the item again. */
export const formerHolders = ({ state }: Stateful): string[] => state.formerHolders ?? [];
export const forgetHolder = (item: Stateful, id: string | null): Stateful =>
  having(item, { formerHolders: unlessEmpty(formerHolders(item).filter((other) => other !== id)) });
export const rememberHolder = (item: Stateful, id: string): Stateful =>
  having(item, { formerHolders: [...formerHolders(forgetHolder(item, id)), id].slice(-MOST_FORMER_HOLDERS) });
export const forgetHolders = (item: Stateful): Stateful => having(item, { formerHolders: undefined });

/** It has held a lease, so it can't go back to work while the config that names its resources is broken. */
export const hasLeased = ({ state }: Stateful): boolean => state.leased === true;
export const markLeased = (item: Stateful): Stateful =>
  hasLeased(item) ? unchanged(item) : having(item, { leased: true });

// The gates that it started with.

/** The fingerprint of the config under which it left the queue. It is kept until the item is done. */
export const startConfigOf = ({ state }: Stateful): string | undefined => state.startConfig;
export const startUnder = (item: Stateful, startConfig: string | undefined): Stateful =>
  having(item, { startConfig, unpinned: undefined, lostGates: undefined });
/** The config whose gates it keeps, if that one pins them. A person can free it. */
export const pinOf = ({ state }: Stateful): string | undefined => (state.unpinned ? undefined : state.startConfig);
export const unpin = (item: Stateful): Stateful => having(item, { unpinned: true });
/** The gates that it started with and finished without. */
export const lostGatesOf = ({ state }: Stateful): string[] | undefined => state.lostGates;
export const finishWithout = (item: Stateful, gates: string[]): Stateful =>
  having(startUnder(item, undefined), { lostGates: unlessEmpty(gates) });

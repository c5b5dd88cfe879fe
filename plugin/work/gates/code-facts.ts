/** The facts that come from git. */

import type { Judged } from '../../rules/gates/gate.ts';
import type { Facts } from '../../rules/gates/list.ts';
import type { Check, Config } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { phaseOf } from '../../rules/model/item.ts';
import { bindsAny, isBound } from '../../rules/policy/binding.ts';
import type { NoteFacts } from '../../rules/policy/notes.ts';
import type { Policy } from '../../rules/policy/policy.ts';
import { mustLand } from '../../rules/policy/policy.ts';
import type { Trigger } from '../../rules/policy/route.ts';
import type { Tx } from '../call/call.ts';
import { leftAstray } from '../changes/change.ts';
import { finishesIn, landingIn, neededBy } from '../changes/landing.ts';
import { isRemoteCaller, isShownHere, mayBeRemote } from '../changes/remote.ts';
import type { Lapses } from '../changes/verdicts.ts';
import { lapsesOf } from '../changes/verdicts.ts';
import type { Whereabouts } from '../changes/whereabouts.ts';
import { locateWork } from '../changes/whereabouts.ts';
import { isAttested } from '../changes/workdir.ts';
import type { TestPlan } from '../tests/plan.ts';
import { testFacts } from '../tests/plan.ts';

export interface Known {
  /** The move that is being made. A view gives none: it is told of a `start`, and asks git less. */
  trigger?: Trigger;
  cascade?: boolean;
  workdir?: string;
  commit?: string;
  ancestors?: Item[];
}

export interface CodeFacts extends Lapses, Pick<Facts, 'landing' | 'astray' | 'tests' | 'attested'> {
  /** Absent for a move that judges no work, and where the config binds nothing. */
  where?: Whereabouts;
  /** The items whose done work the tree had to hold. */
  needed: Item[];
  testPlan?: TestPlan;
}

export const unwaived = ({ checks }: Policy, waived: string[] = []): Check[] =>
  checks.filter(({ name }) => !waived.includes(name));

export const judgesCode = (
  config: Config,
  { item, policy }: Judged,
  ancestors: Item[],
  { trigger = 'start' }: Known,
): boolean =>
  (trigger === 'start' || trigger === 'complete') &&
  item.role !== 'terminal' &&
  (bindsAny(config) || isBound(config, policy, ancestors));

/** What git says of the work that a move forward would judge. */
export async function codeFacts(tx: Tx, facts: NoteFacts, ancestors: Item[], known: Known): Promise<CodeFacts> {
  const { call, config } = tx;
  const { item, policy } = facts;
  const { trigger = 'start', workdir: named, commit, cascade: inPlace } = known;
  const bound = isBound(config, policy, ancestors);
  const entering = phaseOf(item) === 'queue' && trigger === 'start';
  const where = await locateWork(tx, item, bound, { named, entering, inPlace });
  const isUnshown = !entering && mayBeRemote(call, item) && !(await isShownHere(tx, item, where, { commit, named }));
  const attested = isAttested(call) || isUnshown;
  const lapses: Lapses = entering ? {} : await lapsesOf(tx, facts, where);
  // A remote agent's tree is not here to be asked, and a parent that follows its child was judged with that child.
  if (attested || (entering && (inPlace || (isRemoteCaller(call) && !named))))
    return { where, needed: [], attested, ...lapses };
  const astray = where.astray ?? (known.trigger && !entering ? await leftAstray(tx, item, where) : undefined);
  const needed = mustLand(config, item) && !astray ? await neededBy(tx, item, ancestors, entering) : [];
  const landing = await landingIn(tx, item, where.workdir, await finishesIn(tx, needed));
  const tests = entering
    ? {}
    : await testFacts(tx, facts, unwaived(policy, lapses.waived), where, known.trigger !== undefined);
  return { where, needed, attested, astray, landing, ...lapses, ...tests };
}

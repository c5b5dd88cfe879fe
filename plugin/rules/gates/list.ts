import { ancestors } from './ancestors.ts';
import { approval } from './approval.ts';
import { budget } from './budget.ts';
import { changedTests } from './changed-tests.ts';
import { checks } from './checks.ts';
import { children } from './children.ts';
import { claim } from './claim.ts';
import { config } from './config.ts';
import { dependencies } from './dependencies.ts';
import type { Gate, Step } from './gate.ts';
import { landed } from './landed.ts';
import { merged } from './merged.ts';
import { notes } from './notes.ts';
import { resources } from './resources.ts';
import { summary } from './summary.ts';
import { trigger } from './trigger.ts';
import { workdir } from './workdir.ts';

/** Every gate, in the order in which a refusal names them. */
const LIST = [
  trigger,
  config,
  claim,
  budget,
  resources,
  notes,
  dependencies,
  ancestors,
  summary,
  children,
  workdir,
  landed,
  checks,
  changedTests,
  approval,
  merged,
] as const;

type Listed = (typeof LIST)[number];
type NeedsOf<Gates> = Gates extends readonly [{ judge(facts: infer Needs, step: Step): unknown }, ...infer Rest]
  ? Needs & NeedsOf<Rest>
  : unknown;

export type GateId = Listed['id'];

/** Everything that a move depends on. */
export type Facts = NeedsOf<typeof LIST>;

/** What stands in the way of a move, by gate. Only what does is present. */
export type Obstacles = { [G in Listed as G['id']]?: Parameters<G['fields']>[0] };

/** Each gate is only ever handed its own obstacle, so a reader of the list need not know their types. */
export const GATES: readonly Gate<GateId, Facts, unknown>[] = LIST;

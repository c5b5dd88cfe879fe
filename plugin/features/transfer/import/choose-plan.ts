/** Which of a project's plan files someone means who names none. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findCheckout } from '../../../project/checkout.ts';
import type { PlanFile } from '../../../rules/plans/plan-file.ts';
import { planName } from '../../../rules/plans/plan-name.ts';
import { readPlan } from '../../../rules/plans/read-plan.ts';
import { decodeText } from '../../../rules/text/decode.ts';
import type { Source } from '../source/plan.ts';
import { fromSource } from '../source/source.ts';
import { plansIn } from './find-plans.ts';

interface Found extends Source {
  name: string;
  isOpen: boolean;
}

/** For telling what a file is. Its letters may be wrong: the reader settles the code page. */
export const planAt = (path: string): PlanFile | undefined =>
  readPlan(decodeText(fromSource(path, () => readFileSync(path))).text, path);

/** The last part of the name of the branch that is checked out. */
function branchAt(folder: string): string | undefined {
  const checkout = findCheckout(folder);
  return checkout && readFileSync(join(checkout.gitDir, 'HEAD'), 'utf8').trim().split('/').at(-1);
}

function found(path: string, { format, identity, entries }: PlanFile): Found {
  const tasks = entries.filter(({ kind }) => kind === 'task');
  const open = tasks.filter(({ standing }) => standing === 'open' || standing === 'begun').length;
  return { format, path, name: planName(path, identity), isOpen: open > 0, about: `${open} of ${tasks.length} open` };
}

/** Narrows the plans down for as long as some are left: to the branch's own, those with work to do, and a tool's. */
export function likeliestPlans(folder: string, named = false): Source[] {
  const plans = [...new Set(plansIn(folder, named))].flatMap((file): Found | [] => {
    const path = join(folder, file);
    const plan = planAt(path);
    // A prd.json that can't be read goes on to its reader, which names the fault.
    const damaged: Found = { format: 'ralph', path, name: '', isOpen: false };
    return plan ? found(path, plan) : file.endsWith('.json') ? damaged : [];
  });
  const preferences: ((plan: Found) => boolean)[] = [
    ({ name }) => name === branch,
    ({ isOpen }) => isOpen,
    ({ format }) => format !== 'checklist',
  ];
  const branch = plans.length > 1 ? branchAt(folder) : undefined;
  return preferences.reduce((left, prefers) => (left.some(prefers) ? left.filter(prefers) : left), plans);
}

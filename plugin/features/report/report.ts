/** What a reviewer needs to know of an item and all under it, from the store and from git. */

import { homedir, tmpdir } from 'node:os';
import { countIn, noProgress } from '../../rules/model/progress.ts';
import { workdirOf } from '../../rules/model/state.ts';
import { outputsOf } from '../../store/history/evidence.ts';
import type { Call, Tx } from '../../work/call/call.ts';
import { tickClaims } from '../tracking/claims.ts';
import { branchFacts } from './branch.ts';
import { storedCaveats } from './caveats.ts';
import { shortReason, withoutOutput, withoutPaths } from './discretion.ts';
import { reportedItem, totalOf } from './items.ts';
import { readScope, type Scope } from './scope.ts';
import { CAVEATS, type Report } from './shape.ts';

const MOST_FOLDERS = 50;
const ORDER = Object.keys(CAVEATS);

/** Every text passes through here, so that a field that is added later can't be forgotten. */
async function discreet(tx: Tx, scope: Scope, report: Report): Promise<Report> {
  const { root, home, git } = tx.call.workspace.location;
  const workdirs = new Set(scope.trails.flatMap(({ item }) => workdirOf(item) ?? []));
  const folders = [root, home, git?.top ?? root, homedir(), tmpdir(), ...[...workdirs].slice(-MOST_FOLDERS)];
  const reasons = report.caveats.flatMap(({ reason }) => reason ?? []);
  const outputs = reasons.length ? await outputsOf(tx.db, [...scope.byId.keys()]) : [];
  const [hidePaths, hideOutput] = [withoutPaths(folders), withoutOutput(reasons, outputs)];
  return JSON.parse(JSON.stringify(report), (key, value: unknown) => {
    if (typeof value !== 'string') return value;
    if (key === 'reason') return shortReason(hidePaths(hideOutput(value))) || undefined;
    return /[/\\]/.test(value) ? hidePaths(value) : value;
  });
}

/** `ref` names an item, or is `all`. With none: the last run's scope, or else the whole project. */
export function reportOf(call: Call, ref?: string): Promise<Report> {
  return call.read(async (tx) => {
    const scope = await readScope(tx, ref);
    const { top, trails, run } = scope;
    const facts = await branchFacts(tx, scope);
    const { branch, commit } = facts;
    const items = trails.map((trail) => reportedItem(trail, scope, facts));
    const progress = trails.reduce((sum, { item }) => countIn(sum, item), noProgress());
    const isOver = ({ item, policy }: (typeof trails)[number]): boolean =>
      item.role === 'terminal' || (item.children > 0 && policy.lifecycle === 'permanent');
    const complete = progress.done > 0 && progress.done === progress.total && trails.every(isOver);
    const caveats = [...storedCaveats(scope, items, await tickClaims(tx), complete), ...facts.caveats].sort(
      (a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind),
    );
    return discreet(tx, scope, {
      itemId: top?.id,
      title: top?.title ?? 'All tasks',
      complete,
      verified: complete && !caveats.some(({ kind }) => 'doubts' in CAVEATS[kind]),
      progress,
      branch,
      commit,
      run: run && { agent: run.agent, stoppedBy: run.stoppedBy },
      ...totalOf(items),
      caveats,
      items,
    });
  });
}

/** The merges, pulls and checkouts that brought another version of a plan, and so perhaps a tick with its work. */

import { relative, sep } from 'node:path';
import type { Base, FileChange } from '../../rules/model/change.ts';
import { gitWithObjects } from '../objects.ts';
import { ask, checkoutOf, mergeBase, reflogOf, resolveName, secondOf, treeDifference } from '../repository.ts';

const LOOKED_BACK = 100;
const PLAIN_COMMIT = /^commit( \((amend|initial)\))?:/;

/** From one commit of HEAD to the next. */
export interface Move {
  from: string;
  to: string;
  subject: string;
}

export interface Arrival extends Move {
  /** The plan in those two commits. Empty where it is absent. */
  before: Buffer;
  after: Buffer;
}

/** Newest first, without the commits that were made here. */
async function movesSince(workdir: string, since: number): Promise<Move[]> {
  const log = (await reflogOf(checkoutOf(workdir), 'HEAD')).slice(0, LOOKED_BACK);
  return log.flatMap(({ id: to, second, subject }, at) => {
    const from = log[at + 1]?.id;
    const counts = from && from !== to && second >= secondOf(since) && !PLAIN_COMMIT.test(subject);
    return counts ? { from, to, subject } : [];
  });
}

/** The merges of this repository's own branches since a base, newest first. */
export async function localMerges(workdir: string, { head, at }: Base): Promise<Move[]> {
  const moves = at ? await movesSince(workdir, at) : [];
  const merges: Move[] = [];
  for (const move of moves) {
    if (move.to === head) break;
    const name = /^merge (\S+): /.exec(move.subject)?.[1];
    if (!name || /^(FETCH_HEAD|refs\/remotes\/|.*@\{)/.test(name)) continue;
    if (!(await resolveName(checkoutOf(workdir), `refs/remotes/${name}`))) merges.push(move);
  }
  return merges;
}

/** Newest first. */
export async function arrivalsOf(workdir: string, plan: string, since: number): Promise<Arrival[]> {
  const checkout = checkoutOf(workdir);
  const path = [...relative(checkout.top, workdir).split(sep), plan].filter(Boolean).join('/');
  const moves = await movesSince(workdir, since);
  if (moves.length === 0) return [];
  const names = moves.flatMap(({ from, to }) => [`${from}:${path}\n`, `${to}:${path}\n`]);
  const blobs = (await ask(checkout, ['cat-file', '--batch-check=%(objectname)'], names.join('')))
    .split('\n')
    .map((line) => (line.endsWith(' missing') ? undefined : line));
  const read = async (blob?: string) => (blob ? gitWithObjects(checkout, ['cat-file', 'blob', blob]) : Buffer.alloc(0));
  const arrivals: Arrival[] = [];
  for (const [at, move] of moves.entries()) {
    const [before, after] = [blobs[at * 2], blobs[at * 2 + 1]];
    if (before !== after) arrivals.push({ ...move, before: await read(before), after: await read(after) });
  }
  return arrivals;
}

/** What it brought. What a checkout left behind on the other branch is no part of that. */
export async function filesBrought(workdir: string, { from, to }: Move): Promise<FileChange[]> {
  const checkout = checkoutOf(workdir);
  return treeDifference(checkout, (await mergeBase(checkout, from, to)) ?? from, to);
}

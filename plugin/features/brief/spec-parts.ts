/** For a task from a plan file: the spec that stands beside the plan, as it is now. */

import { relative, sep } from 'node:path';
import type { Item } from '../../rules/model/item.ts';
import { isPlanFormat } from '../../rules/plans/plan-file.ts';
import { sourceOf } from '../../rules/plans/plan-id.ts';
import type { Call } from '../../work/call/call.ts';
import { isRemoteCaller } from '../../work/changes/remote.ts';
import { callersCheckout, isAttested, ownFolder } from '../../work/changes/workdir.ts';
import type { Part } from './part.ts';
import { readSpec, specFiles } from './spec-files.ts';

const MOST_REFS = 50;

/** `named` is what the task, or else its nearest ancestor, refers to. `rest` is for a budget with room left. */
export async function specParts(call: Call, item: Item, ancestors: Item[]): Promise<{ named: Part[]; rest: Part[] }> {
  const sources = [...ancestors, item].map(sourceOf);
  const { format, file } = sources.findLast((source) => source.file) ?? {};
  if (!isPlanFormat(format) || typeof file !== 'string') return { named: [], rest: [] };
  const own = ownFolder(call, item);
  // A spec that is not committed yet is only in the checkout where it was written.
  const checkouts = [
    ...(own?.exists && !item.children ? [own.workdir] : []),
    callersCheckout(call),
    call.workspace.location.root,
  ];
  const checkout = checkouts.find((folder) => specFiles(format, folder, file).length);
  const [spec, ...others] = checkout ? specFiles(format, checkout, file) : [];
  if (!checkout || !spec) return { named: [], rest: [] };

  const elsewhere = isAttested(call) || isRemoteCaller(call);
  const shown = (path: string): string => (elsewhere ? relative(checkout, path).replaceAll(sep, '/') : path);
  const refs = sources.map(({ specRefs }) => specRefs).findLast(Array.isArray) ?? [];
  const { specExcerpts } = await import('../../rules/plans/spec-excerpts.ts');
  const { named, rest } = specExcerpts(readSpec(spec), refs.slice(0, MOST_REFS).map(String));
  const fetch = { file: shown(spec) };
  const files = { source: 'spec files', text: [spec, ...others].map(shown).join('\n'), fetch };
  // A task that names its part of the spec is spared the other parts.
  return named
    ? { named: [{ source: 'spec', text: named, fetch, weight: 3 }, files], rest: [] }
    : { named: [files], rest: [{ source: 'spec', text: rest, fetch }] };
}

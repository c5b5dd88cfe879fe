import { isRecord } from '../../../rules/model/freeform.ts';
import type { ImportPlan, PlannedItem, PlannedLink } from '../source/plan.ts';
import { Fields, folded, textOf } from './json-fields.ts';

export interface Issue {
  item: PlannedItem;
  dependencies: unknown[];
}

const BLOCKING = ['blocks', 'blockedby', 'conditionalblocks', 'waitsfor'];
const PARENT = ['parentchild', 'parent'];

function linkOf(entry: unknown): { target?: string; kind: string } {
  if (!isRecord(entry)) return { target: textOf(entry), kind: 'blocks' };
  const fields = new Fields(entry);
  return {
    target: fields.text('depends_on_id') ?? fields.text('id'),
    kind: folded(fields.text('type') ?? fields.text('dependency_type') ?? 'blocks'),
  };
}

/** `app-7.2.1` belongs under `app-7.2`, or under `app-7` if that is gone. */
function dottedParent(key: string, keys: Set<string>): string | undefined {
  const parts = key.split('.');
  while (parts.length > 1 && /^\d+$/.test(parts.pop() ?? '')) {
    if (keys.has(parts.join('.'))) return parts.join('.');
  }
  return undefined;
}

/** Sets each issue's parent and adds its links. It runs once all are read, as a link may point forward. */
export function planLinks(issues: Issue[], plan: ImportPlan): void {
  const keys = new Set(issues.map(({ item }) => item.key));
  const links = new Map<string, PlannedLink>();
  for (const { item, dependencies } of issues) {
    const warn = (text: string) => plan.warnings.push(`${item.sourceId} ${text}`);
    const add = (fromKey: string, type: PlannedLink['type']) => {
      // Beads writes a relation on both of its ends.
      const ends = type === 'RELATES_TO' ? [fromKey, item.key].sort() : [fromKey, item.key];
      links.set(`${type}\n${ends.join('\n')}`, { fromKey, toKey: item.key, type });
    };
    const parents = new Set<string>();
    for (const entry of dependencies) {
      const { target, kind } = linkOf(entry);
      const key = target?.toLowerCase();
      if (key === undefined || !keys.has(key)) {
        warn(`links to ${target ?? JSON.stringify(entry)}, which is deleted or not in the file: link dropped.`);
      } else if (PARENT.includes(kind)) parents.add(key);
      else {
        add(key, BLOCKING.includes(kind) ? 'BLOCKS' : 'RELATES_TO');
        if (kind === 'conditionalblocks') warn(`was to run only if ${target} failed: now it waits for any finish.`);
      }
    }
    const dotted = dottedParent(item.key, keys);
    item.parentKey = dotted && parents.has(dotted) ? dotted : ([...parents][0] ?? dotted);
    for (const other of parents) {
      if (other === item.parentKey) continue;
      add(other, 'RELATES_TO');
      warn(`has several parents: it is under ${item.parentKey}, and related to ${other}.`);
    }
  }
  plan.links = [...links.values()];
}

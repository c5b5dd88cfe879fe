import { rankOf, type Threshold } from './item.ts';

interface Wait {
  blocker: string;
  blocked: string;
  unblockAt?: Threshold | null;
}

interface Moment {
  edges: { to: Moment; added?: Wait }[];
  next: number;
  state: 'new' | 'open' | 'done';
}

/**
 * The links among `added` that must go so that nothing has to happen before itself, by the rule of work/cycles.ts.
 * That asks about one link at a time; this is one depth-first walk for all of them.
 */
export function cyclicAmong(added: Wait[], kept: Wait[], family: { id: string; parent: string }[]): Set<Wait> {
  const items = new Map<string, { start: Moment; finish: Moment }>();
  const moments = (id: string): { start: Moment; finish: Moment } => {
    const known = items.get(id);
    if (known) return known;
    const finish: Moment = { edges: [], next: 0, state: 'new' };
    const start: Moment = { edges: [{ to: finish }], next: 0, state: 'new' };
    items.set(id, { start, finish });
    return { start, finish };
  };
  const join = (wait: Wait, added?: Wait): void => {
    const freeing = rankOf(wait.unblockAt ?? 'terminal') <= rankOf('work') ? 'start' : 'finish';
    moments(wait.blocker)[freeing].edges.push({ to: moments(wait.blocked).start, added });
  };
  for (const { id, parent } of family) {
    moments(parent).start.edges.push({ to: moments(id).start });
    moments(id).finish.edges.push({ to: moments(parent).finish });
  }
  for (const wait of kept) join(wait);
  for (const wait of added) join(wait, wait);

  const cyclic = new Set<Wait>();
  for (const { start } of items.values()) {
    const stack = start.state === 'new' ? [start] : [];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      top.state = 'open';
      const edge = top.edges[top.next];
      if (!edge) {
        top.state = 'done';
        stack.pop();
      } else if (edge.to.state === 'done' || (edge.added && cyclic.has(edge.added))) {
        top.next++;
      } else if (edge.to.state === 'new') {
        stack.push(edge.to);
      } else {
        // Back up to the last added link on the cycle. A cycle with none was there before, and is left alone.
        const at = stack.findLastIndex((moment) => moment.edges[moment.next]?.added || moment === edge.to);
        const link = stack[at]?.edges[stack[at].next]?.added;
        if (link) {
          cyclic.add(link);
          for (const moment of stack.splice(at + 1)) moment.state = 'new';
        } else top.next++;
      }
    }
  }
  return cyclic;
}

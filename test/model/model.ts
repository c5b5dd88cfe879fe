// The gates as the manual states them. It shares no code with the engine, so that one mistake can't be in both.
import { isAnother } from './actors.ts';

export const ORDER = ['queue', 'work', 'review', 'terminal'];
export const FILLED = 'The cache was stale.';
export const SUMMARY = 'Long enough to pass.';

export const phase = (item) => (item.role === 'blocked' ? item.previousRole : item.role);
export const rank = (item) => ORDER.indexOf(phase(item));
export const isWritten = (gate) => gate.startsWith('note') || gate === 'summary';

/** One state of a project: its config, live items, notes and dependencies, who ever had a child, whose review is stale, and who did what. */
export class World {
  constructor(config, { items, notes, dependencies }, earlier, actor) {
    Object.assign(this, {
      config,
      notes,
      dependencies,
      parents: new Set(earlier?.parents),
      stale: new Set(earlier?.stale),
      known: new Set(earlier?.known),
      work: [...(earlier?.work ?? [])],
      reviews: new Map(earlier?.reviews),
    });
    this.items = new Map(items.map((item) => [item.id, item]));
    for (const { id, parentId, role, outcome } of items) {
      this.parents.add(parentId);
      const was = earlier?.items.get(id)?.role;
      if ((was === 'terminal' && role !== was) || (was === 'review' && role === 'work')) this.stale.add(id);
      const wasWaiting = was === 'queue' || !this.known.has(id);
      if (actor && wasWaiting && ORDER.indexOf(role) > 0 && outcome !== 'cancelled') this.work.push({ id, actor });
      this.known.add(id);
    }
  }

  wrote(id, { key, body }, actor) {
    const item = this.items.get(id);
    if (actor && body && this.note(item, key).role === 'work') this.work.push({ id, actor, key });
    if (key !== 'verdict') return;
    this.stale.delete(id);
    this.reviews.set(id, { actor, early: rank(item) < ORDER.indexOf('review') });
  }

  isIndependent(item) {
    const { actor, early } = this.reviews.get(item.id);
    const work = this.work.filter(({ id, key }) => id === item.id && key !== 'verdict');
    return Boolean(actor) && !early && work.every((part) => isAnother(actor, part.actor));
  }

  /** Those that could never finish, were every gate open but the dependencies and the tree. */
  deadlocked() {
    const [started, finished] = [new Set(), new Set()];
    const items = [...this.items.values()];
    const isMet = ({ from, at }) => !this.items.has(from) || (at === 'work' ? started : finished).has(from);
    for (let size = -1; size < started.size + finished.size; ) {
      size = started.size + finished.size;
      for (const item of items) {
        const free = this.dependencies.filter(({ to }) => to === item.id).every(isMet);
        if (free && (!item.parentId || started.has(item.parentId))) started.add(item.id);
        if (started.has(item.id) && this.children(item).every(({ id }) => finished.has(id))) finished.add(item.id);
      }
    }
    return items.map(({ id }) => id).filter((id) => !finished.has(id));
  }

  ancestors(item) {
    const parent = this.items.get(item.parentId);
    return parent ? [parent, ...this.ancestors(parent)] : [];
  }

  children = (item) => [...this.items.values()].filter(({ parentId }) => parentId === item.id);
  openChildren = (item) => this.children(item).filter(({ role }) => role !== 'terminal');
  note = (item, key) => this.notes.find((note) => note.itemId === item.id && note.key === key);

  schema(item) {
    return [item.type, ...item.tags, 'default'].map((name) => this.config.work_item_schemas[name]).find(Boolean) ?? {};
  }

  demands = (item) => [this.schema(item), ...item.traits.map((name) => this.config.traits[name])];
  rules = (item) => this.demands(item).flatMap(({ notes = [] }) => notes);

  flows(items) {
    const tags = items.flatMap((item) => item.tags);
    const chosen = Object.values(this.config.flows).filter((flow) => flow.tags?.some((tag) => tags.includes(tag)));
    return chosen.length ? chosen : [this.config.flows.default_flow];
  }

  covered(item) {
    const parent = this.items.get(item.parentId);
    return Boolean(parent) && parent.type !== 'project' && this.schema(parent).lifecycle !== 'manual';
  }

  gates(item) {
    const isParent = this.parents.has(item.id);
    const flows = this.flows([item, ...this.ancestors(item)]);
    const gating = flows.filter((flow) => flow.every_item || isParent || !this.covered(item));
    const confirm = isParent && flows.some((flow) => flow.cascade === 'confirm');
    return [
      ...[...this.demands(item), ...gating].flatMap(gatesIn),
      ...(confirm || item.requiresVerification ? ['approval finish'] : []),
    ];
  }

  /** The flow's gates that its parent passes for it. */
  deferred = (item) => (this.covered(item) ? this.flows(this.ancestors(item)).flatMap(gatesIn) : []);

  missingNotes(item, to) {
    const due = ({ role, required }) => required && ORDER.indexOf(role) < ORDER.indexOf(to);
    return this.rules(item)
      .filter(
        (rule) =>
          due(rule) &&
          (this.note(item, rule.key)?.body !== FILLED ||
            (rule.role === 'review' && this.stale.has(item.id)) ||
            (rule.independent && !this.isIndependent(item))),
      )
      .map(({ key }) => `note ${key}`);
  }

  /** What others hold against it: blockers, its own and its ancestors', and ancestors that may not start. */
  waits(item) {
    const above = this.ancestors(item);
    const waiting = [item, ...above].map(({ id }) => id);
    const unmet = this.dependencies.filter(({ from, to, at }) => {
      const blocker = this.items.get(from);
      return blocker && waiting.includes(to) && rank(blocker) < ORDER.indexOf(at ?? 'terminal');
    });
    const holding = above.filter(
      (other) => other.role === 'blocked' || (other.role === 'queue' && this.gates(other).includes('approval start')),
    );
    return [...unmet.map(({ from }) => `blocker ${from}`), ...holding.map(({ id }) => `ancestor ${id}`)];
  }

  /** Its own gates that are shut on the way from one phase to another. Nobody ever approves a start. */
  shut(item, from, to, approved) {
    const finishing = to === 'terminal';
    const holds = {
      'approval start': from === 'queue',
      'approval finish': finishing && !approved,
      'check red': to !== 'work',
      summary: finishing && item.summary !== SUMMARY,
    };
    return [
      ...this.missingNotes(item, to),
      ...this.gates(item).filter((gate) => holds[gate]),
      ...(finishing && this.openChildren(item).length ? ['children'] : []),
    ];
  }

  afterWork = (item) => (this.rules(item).some(({ role }) => role === 'review') ? 'review' : 'terminal');

  destination(item, trigger) {
    const from = (roles, to) => (roles.includes(item.role) ? to : undefined);
    const active = ['queue', 'work', 'review'];
    return {
      start: { queue: 'work', work: this.afterWork(item), review: 'terminal' }[item.role],
      complete: from(active, 'terminal'),
      rework: from(['review'], 'work'),
      requeue: from(['work'], 'queue'),
      block: from(active, 'blocked'),
      hold: from(active, 'blocked'),
      resume: from(['blocked'], item.previousRole),
      cancel: from([...active, 'blocked'], 'terminal'),
      reopen: from(['terminal'], 'queue'),
    }[trigger];
  }
}

function gatesIn({ notes = [], checks = [], approval, summary }) {
  return [
    ...notes.filter(({ required }) => required).map(({ key }) => `note ${key}`),
    ...checks.map((name) => `check ${name}`),
    ...(approval ? [`approval ${approval}`] : []),
    ...(summary ? ['summary'] : []),
  ];
}

import type {
  ApprovalPoint,
  Check,
  Config,
  Demands,
  Dispatch,
  Flow,
  Lifecycle,
  NoteRule,
  Phase,
  ResourceUse,
  Schema,
  Seat,
  SummaryLimits,
  Trait,
} from '../model/config.ts';
import type { Item } from '../model/item.ts';
import type { Inheritance } from '../model/state.ts';
import { answersForFlow, owedChecks, pinOf, testFindingsOf, wasParent } from '../model/state.ts';
import { closesByItself, notesWith, schemaWith, tightened } from './added-gates.ts';

export { closesByItself };

/** An item that is only imagined, to describe a type, has no place. */
type Place = Partial<Pick<Item, 'id' | 'path'>>;

export type Subject = Pick<Item, 'type' | 'tags' | 'traits' | 'requiresVerification' | 'children' | 'state'> & Place;

/** All that the config asks of one item where it stands. */
export interface Policy {
  schema?: Schema;
  lifecycle: Lifecycle;
  traits: Trait[];
  notes: NoteRule[];
  checks: Check[];
  /** The checks that a `test-first` parent runs in its place. */
  deferredChecks: Check[];
  approval: ApprovalPoint[];
  summary?: SummaryLimits;
  resources: ResourceUse[];
  seats: Seat[];
  /** Every flow that its tags choose, strictest first, whether or not their gates fall on this item. */
  flows: Flow[];
  /** It is a parent that finishes only with a person's approval. */
  confirm: boolean;
}

export const TOP_LEVEL: Inheritance = { tags: [], covered: false };

function firstOfEach<T>(values: T[], keyOf: (value: T) => string): T[] {
  const seen = new Set<string>();
  return values.filter((value) => !seen.has(keyOf(value)) && seen.add(keyOf(value)));
}

function schemaByTag(config: Config, tag: string): Schema | undefined {
  const wanted = tag.toLowerCase();
  return config.schemas.get(tag) ?? [...config.schemas.values()].find(({ name }) => name.toLowerCase() === wanted);
}

export const rootOf = ({ id, path }: Place, inherited = TOP_LEVEL): string =>
  inherited.root ?? (path ? path.slice(0, path.indexOf('/')) : (id ?? ''));

export const pushedFor = (config: Config, item: Place, inherited?: Inheritance): Config | undefined =>
  config.roots?.get(rootOf(item, inherited));

/** The traits that an item may take in a place: the file's, and those of its root's config. */
export const traitsUnder = (config: Config, place: Place = {}): string[] => [
  ...new Set([...config.traits.keys(), ...(pushedFor(config, place)?.traits.keys() ?? [])]),
];

function ownSchema(config: Config, item: Pick<Subject, 'type' | 'tags'>): Schema | undefined {
  const typed = item.type === null ? undefined : config.schemas.get(item.type);
  return typed ?? item.tags.map((tag) => schemaByTag(config, tag)).find(Boolean) ?? config.schemas.get('default');
}

export function schemaFor(
  config: Config,
  item: Pick<Subject, 'type' | 'tags'> & Place,
  inherited?: Inheritance,
): Schema | undefined {
  const pushed = pushedFor(config, item, inherited);
  return schemaWith(ownSchema(config, item), pushed && ownSchema(pushed, item));
}

/** What the children of `parent` inherit, given what it does. */
export function inheritanceBelow(config: Config, parent: Subject, inherited: Inheritance): Inheritance {
  return {
    tags: parent.tags.length ? [...new Set([...inherited.tags, ...parent.tags])] : inherited.tags,
    covered: parent.type !== 'project' && closesByItself(schemaFor(config, parent, inherited)?.lifecycle),
    root: rootOf(parent, inherited),
  };
}

export const inheritanceOf = (config: Config, ancestors: Subject[]): Inheritance =>
  ancestors.reduce((inherited, ancestor) => inheritanceBelow(config, ancestor, inherited), TOP_LEVEL);

function strictness(flow: Flow): number {
  const byName = flow.name === 'with_review_flow' ? 0.5 : flow.name === 'rapid_prototype_flow' ? -0.5 : 0;
  return (Number(flow.confirm) + flow.approval.length) * 1000 + flow.checks.length + byName;
}

function ownFlows(config: Config, tags: string[]): Flow[] {
  const lowered = new Set(tags.map((tag) => tag.toLowerCase()));
  const tagged = [...config.flows.values()].filter((flow) => flow.tags.some((tag) => lowered.has(tag)));
  const fallback = config.flows.get('default_flow');
  return tagged.length || !fallback ? tagged.sort((a, b) => strictness(b) - strictness(a)) : [fallback];
}

/** The flows that the tags choose in the file and, apart from that, in the root's own config. */
export function flowsFor(config: Config, tags: string[], root = ''): Flow[] {
  const pushed = config.roots?.get(root);
  const added = pushed
    ? ownFlows(pushed, tags).filter((flow) => flow.checks.length || flow.approval.length || flow.confirm)
    : [];
  return [...ownFlows(config, tags), ...added].sort((a, b) => strictness(b) - strictness(a));
}

/** The config with only the gates that no flow gives. */
export function withoutFlows(config: Config): Config {
  const roots = config.roots && new Map([...config.roots].map(([id, pushed]) => [id, withoutFlows(pushed)]));
  const pinned = (fingerprint: string): Config | undefined => {
    const earlier = config.pinned?.(fingerprint);
    return earlier && withoutFlows(earlier);
  };
  return { ...config, flows: new Map(), roots, pinned };
}

export const isParent = (item: Subject): boolean => item.children > 0 || wasParent(item);

/** Under a parent with this tag, tasks may be red on the way. */
export const isTestFirst = ({ tags }: { tags: string[] }): boolean =>
  tags.some((tag) => tag.toLowerCase() === 'test-first');

const traitsNamed = (config: Config, names: string[]): Trait[] =>
  [...new Set(names)].flatMap((name) => config.traits.get(name) ?? []);

const notesOf = (demands: Demands[]): NoteRule[] =>
  firstOfEach(
    demands.flatMap((source) => source.notes),
    (rule) => rule.key,
  );

const changesTests = (item: Subject): boolean =>
  testFindingsOf(item).some(({ needs, answer }) => needs === 'approve' && answer !== 'waive');

/** Each config chooses its own schema and flows, so that a root's can't shadow the file's defaults. */
function policyUnder(config: Config, item: Subject, inherited: Inheritance): Policy {
  const pushed = pushedFor(config, item, inherited);
  const [own, added] = [ownSchema(config, item), pushed && ownSchema(pushed, item)];
  const schema = schemaWith(own, added);
  const names = [...(own?.defaultTraits ?? []), ...item.traits];
  const addedNames = added?.defaultTraits ?? [];
  const ownTraits = traitsNamed(config, names);
  const addedTraits = pushed
    ? [...traitsNamed(pushed, [...addedNames, ...names]), ...traitsNamed(config, addedNames)]
    : [];
  const traits = [...new Set([...ownTraits, ...addedTraits])];
  const ownDemands = own ? [own, ...ownTraits] : ownTraits;
  const addedDemands = added ? [added, ...addedTraits] : addedTraits;
  const demands = [...ownDemands, ...addedDemands];
  const flows = flowsFor(config, [...inherited.tags, ...item.tags], rootOf(item, inherited));
  const gating = [
    ...demands,
    ...flows.filter((flow) => flow.everyItem || isParent(item) || !inherited.covered || answersForFlow(item)),
  ];
  const confirm =
    isParent(item) && (config.confirmCascades || pushed?.confirmCascades || flows.some((flow) => flow.confirm));
  const approval = new Set(gating.flatMap((source) => source.approval));
  if (confirm || item.requiresVerification || changesTests(item)) approval.add('finish');
  const named = [...gating.flatMap((source) => source.checks), ...owedChecks(item)];
  const checks = [...new Set(named)].flatMap((name) => config.checks.get(name) ?? []);
  const defers = isTestFirst(inherited) && !(isTestFirst(item) && isParent(item));
  const uses = traits.flatMap((trait) => trait.resources);
  return {
    schema,
    lifecycle: schema?.lifecycle ?? 'auto',
    traits,
    notes: pushed ? notesWith(notesOf(ownDemands), notesOf(addedDemands)) : notesOf(ownDemands),
    checks: defers ? [] : checks,
    deferredChecks: defers ? checks : [],
    approval: [...approval],
    summary: schema?.summary,
    resources: firstOfEach([...uses.filter((use) => use.mode === 'exclusive'), ...uses], (use) => use.key),
    seats: firstOfEach(
      demands.flatMap((source) => source.seats),
      (seat) => seat.name,
    ),
    flows,
    confirm,
  };
}

/** The gates of both. Where they differ on a check's command or a note's phase, `kept` wins. */
function keeping(kept: Policy, now: Policy): Policy {
  const notes = kept.notes.map((rule) => tightened(rule, now.notes.find(({ key }) => key === rule.key) ?? rule));
  const schema = schemaWith(kept.schema, now.schema);
  return {
    ...now,
    schema,
    lifecycle: schema?.lifecycle ?? 'auto',
    summary: schema?.summary,
    notes: firstOfEach([...notes, ...now.notes], (rule) => rule.key),
    checks: firstOfEach([...kept.checks, ...now.checks], (check) => check.name),
    deferredChecks: firstOfEach([...kept.deferredChecks, ...now.deferredChecks], (check) => check.name),
    approval: [...new Set([...kept.approval, ...now.approval])],
    resources: firstOfEach([...kept.resources, ...now.resources], (use) => use.key),
    seats: firstOfEach([...kept.seats, ...now.seats], (seat) => seat.name),
    confirm: kept.confirm || now.confirm,
  };
}

const MOST_REMEMBERED = 500;
const remembered = new WeakMap<Config, Map<string, Policy>>();

/** Most items are alike in all that `policyUnder` reads, and a call asks for a policy several times. */
function rememberedPolicy(config: Config, item: Subject, inherited: Inheritance): Policy {
  if (config.roots || config.pinned) return policyUnder(config, item, inherited);
  const marks = [item.requiresVerification, isParent(item), answersForFlow(item), changesTests(item), owedChecks(item)];
  const key = JSON.stringify([item.type, item.tags, item.traits, marks, inherited.tags, inherited.covered]);
  const known = remembered.get(config) ?? new Map<string, Policy>();
  if (known.size >= MOST_REMEMBERED) known.clear();
  const policy = known.get(key) ?? policyUnder(config, item, inherited);
  remembered.set(config, known.set(key, policy));
  return policy;
}

export function policyFor(config: Config, item: Subject, inherited: Inheritance): Policy {
  const policy = rememberedPolicy(config, item, inherited);
  const pinned = config.pinned?.(pinOf(item) ?? '');
  return pinned ? keeping(policyUnder({ ...pinned, roots: config.roots }, item, inherited), policy) : policy;
}

/** The landed gate is on for the item: by the config, or by the one that it is pinned to. */
export const mustLand = (config: Config, item: Subject): boolean =>
  config.landing || Boolean(config.pinned?.(pinOf(item) ?? '')?.landing);

export const flowName = (policy: Policy): string => policy.flows[0]?.name ?? 'default_flow';

export const hasReviewPhase = (policy: Policy): boolean => policy.notes.some((rule) => rule.role === 'review');

export const afterWork = (policy: Policy): 'review' | 'terminal' => (hasReviewPhase(policy) ? 'review' : 'terminal');

/** Who should take a phase: the item's own traits win, then its schema's, then the config's `agents`. */
export function dispatchFor(config: Config, item: Subject, policy: Policy, phase: Phase): Dispatch | undefined {
  const own = item.traits.flatMap((name) => config.traits.get(name) ?? []);
  const named = [...own, ...policy.traits].map((trait) => trait.dispatch[phase]).find(Boolean);
  if (phase !== 'work' || named?.agent !== undefined) return named;
  const tags = item.tags.map((tag) => tag.toLowerCase());
  const agent = [...config.agents].find(([tag]) => tags.includes(tag))?.[1];
  return agent ? { ...named, agent } : named;
}

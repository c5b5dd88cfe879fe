import type { ItemState } from '../../../rules/model/state.ts';
import type { Holds, Values } from '../../../store/transfer/export-tables.ts';

type Test = (value: unknown) => boolean;

export const isObject = (value: unknown): value is Values =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const text: Test = (value) => typeof value === 'string';
const flag: Test = (value) => typeof value === 'boolean';
const time: Test = (value) => Number.isInteger(value) && Math.abs(Number(value)) <= 8.64e15;
const matches =
  (pattern: RegExp): Test =>
  (value) =>
    typeof value === 'string' && pattern.test(value);
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const shape =
  (tests: Record<string, Test>, ...required: string[]): Test =>
  (value) =>
    isObject(value) &&
    required.every((name) => name in value) &&
    Object.entries(value).every(([name, field]) => !Object.hasOwn(tests, name) || tests[name]?.(field));

const verification = shape({ status: text, reason: text }, 'status');
const actor = shape(
  { id: text, kind: text, parent: text, session: text, agent: text, agentType: text, verification },
  'id',
);
const verdict = shape({ by: text, at: time, reason: text, change: text }, 'by', 'at');

const STATE: Record<keyof ItemState, Test> = {
  imported: text,
  touched: flag,
  round: Number.isInteger,
  workdir: text,
  startCommit: matches(/^[0-9a-f]*$/),
  commit: matches(/^[0-9a-f]+$/),
  hands: listOf(shape({ by: actor, note: text, role: text }, 'by')),
  approvals: shape({ start: verdict, finish: verdict }),
  rejection: verdict,
  sealed: flag,
  passed: listOf(text),
  wasParent: flag,
  answersForFlow: flag,
  movedOut: listOf(shape({ id: text, title: text }, 'id', 'title')),
  wanted: text,
  permit: verdict,
  overridden: flag,
  leased: flag,
  formerHolders: listOf(text),
  deletedWith: text,
  deletedFrom: shape({ tags: listOf(text), covered: flag, root: text }, 'tags', 'covered'),
};

const KINDS: Record<Extract<Holds, string>, [Test, string]> = {
  id: [matches(/^[0-9a-f-]{4,36}$/), 'an id'],
  uuid: [matches(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/), 'a UUID'],
  text: [text, 'text'],
  whole: [Number.isSafeInteger, 'a whole number'],
  time: [time, 'a time in milliseconds'],
  flag: [flag, 'true or false'],
  texts: [listOf(text), 'a list of texts'],
  object: [isObject, 'an object'],
  actor: [actor, 'an actor with an id'],
  state: [shape(STATE), "an item's gate state"],
  freeform: [(value) => text(value) || typeof value === 'object', 'text or an object'],
};

/** What the value should be, if it is not. */
export function expected(holds: Holds, value: unknown): string | undefined {
  if (typeof holds !== 'string') return holds.includes(value as string) ? undefined : `one of ${holds.join(', ')}`;
  const [test, wording] = KINDS[holds];
  return test(value) ? undefined : wording;
}

const json =
  (test: Test): Test =>
  (value) => {
    try {
      return test(JSON.parse(String(value)));
    } catch {
      return false;
    }
  };

/** The values that the gates parse must be ones that they can. */
export function isSoundMeta({ key, value }: Values): boolean {
  if (key === 'starts') return matches(/^\d+$/)(value);
  if (key === 'config-gates') return json(listOf(Array.isArray))(value);
  const run = shape({ parentId: text, status: text, workdir: text, check: isObject }, 'parentId', 'workdir', 'check');
  return !String(key).startsWith('autopilot:') || json((found) => found === null || run(found))(value);
}

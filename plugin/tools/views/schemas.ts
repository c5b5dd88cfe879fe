import type { Config } from '../../rules/model/config.ts';
import type { Item } from '../../rules/model/item.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { blankState } from '../../rules/model/state.ts';
import {
  flowName,
  type Policy,
  policyFor,
  pushedFor,
  rootOf,
  type Subject,
  schemaFor,
  TOP_LEVEL,
  traitsUnder,
} from '../../rules/policy/policy.ts';
import { notFound } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { some } from '../../rules/text/text.ts';
import { rootConfig } from '../../store/project/root-configs.ts';
import type { Tx } from '../../work/call/call.ts';
import { policyAt } from '../../work/gates/facts.ts';
import { approvalWord } from './config.ts';

const ofType = (type: string, root?: Item): Subject => ({
  id: root?.id,
  type,
  tags: [],
  traits: [],
  requiresVerification: false,
  children: 0,
  ...blankState(),
});

function policyView(policy: Policy): Record<string, unknown> {
  const dispatch = Object.assign({}, ...policy.traits.map((trait) => trait.dispatch).reverse()) as object;
  return {
    type: policy.schema?.name,
    lifecycle: policy.lifecycle,
    traits: policy.traits.map(({ name }) => name),
    notes: policy.notes,
    checks: policy.checks.map(({ name }) => name),
    flow: flowName(policy),
    approval: approvalWord(policy.approval),
    summary: policy.summary,
    resources: unlessEmpty(policy.resources),
    seats: unlessEmpty(policy.seats),
    dispatch: Object.keys(dispatch).length ? dispatch : undefined,
  };
}

/** Which config gives the schema: the root's own if that has one for it, though the file's gates still apply. */
async function sourceOf({ db, config, call }: Tx, subject: Subject): Promise<object> {
  const pushed = pushedFor(config, subject);
  if (pushed && schemaFor(pushed, subject))
    return { configSource: 'per-root', configFingerprint: (await rootConfig(db, rootOf(subject)))?.fingerprint };
  return { configSource: 'global', configFingerprint: call.loaded.exists ? call.loaded.fingerprint : undefined };
}

export const itemSchemaView = async (tx: Tx, item: Item): Promise<object> => ({
  ...policyView(await policyAt(tx, item)),
  ...(await sourceOf(tx, item)),
});

const typesUnder = (config: Config, root?: Item): string[] => [
  ...new Set([...config.schemas.keys(), ...(pushedFor(config, root ?? {})?.schemas.keys() ?? [])]),
];

/** What an item of this type would have to pass if it stood alone, under the file and the config of `root`. */
export async function typeView(tx: Tx, type: string, root?: Item): Promise<object> {
  const known = typesUnder(tx.config, root);
  if (!known.includes(type))
    throw notFound(
      `No schema is called "${type}".${didYouMean(type, known)} The config defines ${some(known, 30) || 'none'}.`,
    );
  const subject = ofType(type, root);
  return { ...policyView(policyFor(tx.config, subject, TOP_LEVEL)), ...(await sourceOf(tx, subject)) };
}

export function allSchemasView({ config }: Tx, root?: Item): object {
  const schemas = typesUnder(config, root).map((type) => {
    const policy = policyFor(config, ofType(type, root), TOP_LEVEL);
    return { ...policyView(policy), notes: policy.notes.map(({ key, role, required }) => ({ key, role, required })) };
  });
  return { schemas, traits: traitsUnder(config, root), total: schemas.length };
}

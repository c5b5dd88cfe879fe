import type { Config } from '../../rules/model/config.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { blankState } from '../../rules/model/state.ts';
import { flowName, type Policy, policyFor, type Subject, TOP_LEVEL } from '../../rules/policy/policy.ts';
import { notFound } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { some } from '../../rules/text/text.ts';
import type { Tx } from '../../work/call/call.ts';
import { approvalWord } from './config.ts';

const ofType = (type: string): Subject => ({
  type,
  tags: [],
  traits: [],
  requiresVerification: false,
  children: 0,
  ...blankState(),
});

export function policyView(policy: Policy): Record<string, unknown> {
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

/** What an item of this type would have to pass if it stood alone. */
export function typeView(config: Config, type: string): Record<string, unknown> {
  const known = [...config.schemas.keys()];
  if (!known.includes(type))
    throw notFound(
      `No schema is called "${type}".${didYouMean(type, known)} The config defines ${some(known, 30) || 'none'}.`,
    );
  return policyView(policyFor(config, ofType(type), TOP_LEVEL));
}

export function allSchemasView({ config }: Tx): object {
  const schemas = [...config.schemas.keys()].map((type) => {
    const policy = policyFor(config, ofType(type), TOP_LEVEL);
    return { ...policyView(policy), notes: policy.notes.map(({ key, role, required }) => ({ key, role, required })) };
  });
  return { schemas, traits: [...config.traits.keys()], total: schemas.length };
}

import type { Config, NoteRule, Schema } from '../../../rules/model/config.ts';
import { type Item, ROLES } from '../../../rules/model/item.ts';
import { hasReviewPhase, policyFor, TOP_LEVEL } from '../../../rules/policy/policy.ts';
import { destination, TRIGGERS, triggersFrom } from '../../../rules/policy/route.ts';
import { Fault, notFound } from '../../../rules/text/fault.ts';
import { didYouMean } from '../../../rules/text/nearest.ts';
import { blankItem } from '../../../store/items/writes.ts';
import type { Exchange, Route } from '../exchange.ts';
import { CONDITIONAL, paramOf, v3Route } from './route.ts';

const noteBody = ({ key, role, required, description = '', guidance, skill }: NoteRule): object => ({
  key,
  role,
  required,
  description,
  guidance,
  skill,
});

/** What holds for a new item of that type. */
function typeOf(config: Config, { name: type, lifecycle }: Schema) {
  const item: Item = { ...blankItem(0), n: 0, id: '', uuid: '', title: '', type };
  const policy = policyFor(config, item, TOP_LEVEL);
  return {
    item,
    policy,
    heading: { type, lifecycleMode: lifecycle.replace('-', '_'), hasReviewPhase: hasReviewPhase(policy) },
  };
}

const schemaBody = (config: Config, schema: Schema): object => ({
  ...typeOf(config, schema).heading,
  notes: schema.notes.map(noteBody),
  defaultTraits: schema.defaultTraits,
});

function graphOf(config: Config, schema: Schema): object {
  const { item, policy, heading } = typeOf(config, schema);
  const transitions = ROLES.map((role) => {
    const moves = triggersFrom(role).map((trigger) => [
      trigger,
      trigger === 'resume' ? '<previousRole>' : destination({ ...item, role }, policy, trigger),
    ]);
    return [role, Object.fromEntries(moves)];
  });
  return { ...heading, transitions: Object.fromEntries(transitions) };
}

function schemaNamed(config: Config, c: Exchange): object {
  const type = paramOf(c, 'type');
  const schema = config.schemas.get(type);
  if (schema) return schemaBody(config, schema);
  throw notFound(
    `No schema is called "${type}".${didYouMean(type, config.schemas.keys())} GET /config/types lists them.`,
  );
}

const configRoute = (
  path: string,
  summary: string,
  givesList: boolean,
  view: (config: Config, c: Exchange) => object,
) =>
  v3Route('GET', `/config${path}`, summary, {
    ...CONDITIONAL,
    givesList,
    async run({ loaded: { config, error, fingerprint } }, { c }) {
      // An empty list would read as "nothing is gated".
      if (error) throw new Fault('CONFIG_ERROR', `The config has an error, so it can't be read. ${error}`);
      return { body: view(config, c), headers: { ETag: `"cfg-${fingerprint}"` } };
    },
  });

export const SCHEMA_ROUTES: Route[] = [
  configRoute('/schemas', "The config file's schemas", true, (config) =>
    [...config.schemas.values()].map((schema) => schemaBody(config, schema)),
  ),
  configRoute('/schemas/:type', 'One schema', false, schemaNamed),
  configRoute('/traits', "The config file's traits", true, ({ traits }) =>
    [...traits.values()].map(({ name, notes }) => ({ name, notes: notes.map(noteBody) })),
  ),
  configRoute('/types', "The schemas' names, sorted", true, ({ schemas }) => [...schemas.keys()].sort()),
  configRoute('/status-graph', 'Where each trigger leads for each type, gates aside', false, (config) => ({
    roles: ROLES,
    triggers: TRIGGERS,
    types: [...config.schemas.values()].map((schema) => graphOf(config, schema)),
  })),
];

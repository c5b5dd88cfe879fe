import { TASKORCH } from '../../project/installation.ts';
import type {
  ApprovalPoint,
  Config,
  Demands,
  Flow,
  NoteRule,
  Problem,
  Schema,
  Trait,
} from '../../rules/model/config.ts';
import { unlessEmpty } from '../../rules/model/lists.ts';
import { notFound } from '../../rules/text/fault.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { plural, some } from '../../rules/text/text.ts';
import type { Call } from '../../work/call/call.ts';

export interface Validation {
  file: string;
  exists: boolean;
  valid: boolean;
  message: string;
  problems: Problem[];
  counts?: { schemas: number; traits: number; notes: number };
}

export const approvalWord = (points: ApprovalPoint[]): string | undefined => (points.length > 1 ? 'both' : points[0]);

function cell(notes: NoteRule[]): string {
  const required = notes.filter((note) => note.required).length;
  return required ? `${notes.length} (${required} req)` : String(notes.length);
}

const demandCells = ({ notes, checks, approval }: Demands) => ({
  queue: cell(notes.filter(({ role }) => role === 'queue')),
  work: cell(notes.filter(({ role }) => role === 'work')),
  review: cell(notes.filter(({ role }) => role === 'review')),
  total: notes.length,
  checks: unlessEmpty(checks),
  approval: approvalWord(approval),
});

const schemaRow = (schema: Schema) => ({
  type: schema.name,
  lifecycle: schema.lifecycle,
  ...demandCells(schema),
  defaultTraits: unlessEmpty(schema.defaultTraits),
  failFirst: schema.failFirst,
});

const traitRow = (trait: Trait) => ({
  name: trait.name,
  ...demandCells(trait),
  skills: [...new Set(trait.notes.flatMap(({ skill }) => skill ?? []))],
});

const flowRow = ({ name, tags, checks, approval, confirm, everyItem }: Flow) => ({
  name,
  tags,
  checks,
  approval: approvalWord(approval),
  cascade: confirm ? 'confirm' : undefined,
  everyItem: everyItem || undefined,
});

function authentication({ required, degradedModePolicy, verifier }: Config['actors']) {
  const sources = {
    jwks_path: verifier.jwksPath,
    jwks_uri: verifier.jwksUri,
    oidc_discovery: verifier.oidcDiscovery,
    did_allowlist: verifier.didAllowlist.join(', '),
    did_pattern: verifier.didPattern,
  };
  const given = Object.entries(sources).flatMap(([key, value]) => (value ? `${key}: ${value}` : []));
  return {
    enabled: required,
    verifier: verifier.type,
    keySource: given.join('; ') || undefined,
    degradedModePolicy: verifier.type === 'jwks' ? degradedModePolicy : undefined,
  };
}

const tablesOf = (config: Config) => ({
  schemas: [...config.schemas.values()].map(schemaRow),
  traits: [...config.traits.values()].map(traitRow),
  flows: [...config.flows.values()].map(flowRow),
  checks: [...config.checks.values()],
  cascade: config.confirmCascades ? 'confirm' : 'auto',
  landing: config.landing ? undefined : 'off',
  pinGates: config.pinGates || undefined,
  authentication: authentication(config.actors),
});

const demandsInFull = ({ notes, checks, approval, seats }: Demands) => ({
  notes,
  checks,
  approval: approvalWord(approval),
  seats: unlessEmpty(seats),
});

function schemaInFull(config: Config, schema: Schema) {
  const { name, lifecycle, defaultTraits, failFirst, summary } = schema;
  const traits = defaultTraits.flatMap((trait) => config.traits.get(trait) ?? []);
  return {
    type: name,
    lifecycle,
    defaultTraits,
    failFirst,
    summary,
    ...demandsInFull(schema),
    fromTraits: unlessEmpty(traits.map(traitInFull)),
  };
}

const traitInFull = (trait: Trait) => ({
  name: trait.name,
  ...demandsInFull(trait),
  resources: unlessEmpty(trait.resources),
  dispatch: Object.keys(trait.dispatch).length ? trait.dispatch : undefined,
});

/** Each kind has its own names, so one name can give several entries. */
function entriesCalled(config: Config, name: string) {
  const [schema, trait, flow] = [config.schemas.get(name), config.traits.get(name), config.flows.get(name)];
  const check = config.checks.get(name);
  if (!schema && !trait && !flow && !check) {
    const known = [config.schemas, config.traits, config.flows, config.checks].flatMap((kind) => [...kind.keys()]);
    throw notFound(
      `No schema, trait, flow or check is called "${name}".${didYouMean(name, known)} ` +
        `Schemas: ${some([...config.schemas.keys()], 30) || 'none'}. manage_schemas can create it.`,
    );
  }
  return {
    schema: schema && schemaInFull(config, schema),
    trait: trait && traitInFull(trait),
    flow: flow && flowRow(flow),
    check,
  };
}

export type Tables = ReturnType<typeof tablesOf>;
export type Entries = ReturnType<typeof entriesCalled>;

export function validateSchemas({ loaded }: Call): Validation {
  const { file, exists, problems, config, error } = loaded;
  const found = { file, exists, valid: !error, problems };
  if (!exists) {
    const message = `There is no config file, so nothing is gated. ${TASKORCH} init or a new schema starts one.`;
    return { ...found, message };
  }
  const warnings = problems.filter(({ severity }) => severity === 'warning').length;
  const warned = warnings ? `, ${plural(warnings, 'warning')}` : '';
  if (error) {
    const errors = plural(problems.length - warnings, 'error');
    return { ...found, message: `Invalid: ${errors}${warned}. Nothing moves forward until the file is mended.` };
  }
  const notes = [...config.schemas.values(), ...config.traits.values()].flatMap((entry) => entry.notes).length;
  const counts = { schemas: config.schemas.size, traits: config.traits.size, notes };
  const sizes = [plural(counts.schemas, 'schema'), plural(counts.traits, 'trait'), plural(notes, 'note')];
  return { ...found, counts, message: `Valid: ${sizes.join(', ')}${warned}.` };
}

/** A missing or broken file gives its validation, since empty tables would read as "nothing is defined". */
export function viewSchemas(
  call: Call,
  name?: string,
): Validation | ({ file: string; problems?: Problem[] } & (Tables | Entries)) {
  const { file, exists, error, config, problems } = call.loaded;
  if (!exists || error) return validateSchemas(call);
  if (name !== undefined) return { file, ...entriesCalled(config, name) };
  return { file, ...tablesOf(config), problems: unlessEmpty(problems) };
}

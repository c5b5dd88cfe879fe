// Turns replies and JSON Schemas into lines such as `results[].applied: false`, which compare as sets.

/** Programs branch on these fields, so their values are pinned along with their types. */
const KEYWORDS = new Set(
  `$exit $status applied accepted awaitingApproval blockType canAdvance code errorCode event gates kind mode newRole
   outcome phase point previousRole recommendation record role status targetRole trigger valid`.split(/\s+/),
);
const ITEM_ID = /^[0-9a-f]{8}$/;

const typeOf = (value) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
const below = (path, key) => (path ? `${path}.${key}` : key);

const ERROR_KINDS = ['permanent', 'transient', 'shedding'];

/** History entries and export records of different kinds have different fields. A failure's `kind` names no variant. */
function variantOf(element) {
  const name = element?.kind ?? element?.record;
  return typeof name === 'string' && !ERROR_KINDS.includes(name) ? name : '';
}

export function replyFacts(value, path = '', key = '') {
  const type = typeOf(value);
  const own = path ? [`${path}: ${type}`] : [];
  if (type === 'array') return [...own, ...value.flatMap((one) => replyFacts(one, `${path}[${variantOf(one)}]`, key))];
  if (type !== 'object') return KEYWORDS.has(key) ? [`${path}: ${JSON.stringify(value)}`] : own;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return [
    ...own,
    ...fields.flatMap(([name, field]) => replyFacts(field, below(path, name.replace(ITEM_ID, 'ID')), name)),
  ];
}

export function schemaFacts(schema, path = '', root = schema) {
  if (typeOf(schema) !== 'object') return [];
  const deeper = (part, at) => schemaFacts(part, at, root);
  const referred = schema.$ref?.split('/').reduce((node, step) => (step === '#' ? root : node[step]), root);
  const values = [
    ...[schema.type ?? []].flat(),
    ...(schema.enum ?? []).map((value) => JSON.stringify(value)),
    ...(schema['x-aliases'] ?? []).map((alias) => `also named ${alias}`),
    ...('default' in schema ? [`${JSON.stringify(schema.default)} by default`] : []),
  ];
  return [
    ...(path ? [path, ...values.map((value) => `${path}: ${value}`)] : []),
    ...(schema.required ?? []).map((name) => `${below(path, name)}: required`),
    ...[referred, ...(schema.anyOf ?? []), ...(schema.oneOf ?? []), ...(schema.allOf ?? [])].flatMap((part) =>
      deeper(part, path),
    ),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, part]) => deeper(part, below(path, name))),
    ...deeper(schema.items, `${path}[]`),
    ...deeper(schema.additionalProperties, below(path, '*')),
  ];
}

const REQUIRED = /: required$/;

/** What a program written against `pinned` would miss in `current`, or would now have to send. */
export function breaches(pinned, current) {
  return Object.entries(pinned).flatMap(([subject, facts]) => {
    if (!current[subject]) return [`${subject} is gone`];
    const [then, now] = [new Set(facts), new Set(current[subject])];
    const lost = facts.filter((fact) => !now.has(fact) && !REQUIRED.test(fact));
    const inOldObject = (fact) => !fact.includes('.') || then.has(fact.slice(0, fact.lastIndexOf('.')));
    const demanded = [...now].filter((fact) => REQUIRED.test(fact) && !then.has(fact) && inOldObject(fact));
    return [...lost.map((fact) => `${subject} lost ${fact}`), ...demanded.map((fact) => `${subject} now has ${fact}`)];
  });
}

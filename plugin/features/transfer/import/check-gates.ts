/** Holds the gates that the source gave its open items against those that they have here, and warns of each that is lost. */

import { Buffer } from 'node:buffer';
import { describeProblem } from '../../../config/loaded.ts';
import type { Config } from '../../../rules/model/config.ts';
import type { Item } from '../../../rules/model/item.ts';
import { oncePerKey } from '../../../rules/model/lists.ts';
import { policyFor, pushedFor, schemaFor, TOP_LEVEL } from '../../../rules/policy/policy.ts';
import { label, some } from '../../../rules/text/text.ts';
import { itemById } from '../../../store/items/items.ts';
import { lossesBetween } from '../../../work/config/schema-impact.ts';
import type { ImportPlan, PlannedGates } from '../source/plan.ts';
import type { Arrival, ImportTx } from './arrival.ts';
import { keepText } from './bring-configs.ts';

const FILE = '.taskorchestrator/config.yaml';
const MOST_GATES_NAMED = 20;

/** Each warning once, with all the items that it is about. */
class Findings {
  readonly #ids = new Map<string, string[]>();

  add(warning: string, item?: Item): void {
    const ids = this.#ids.get(warning) ?? [];
    this.#ids.set(warning, ids);
    if (item) ids.push(label(item));
  }

  get warnings(): string[] {
    return [...this.#ids].map(([warning, ids]) => (ids.length ? `${warning} Items: ${some(ids, 3)}.` : warning));
  }
}

/** What a config asks of a whole project, which only the file can ask here. */
function settingsLost(source: Config, here: Config): string[] {
  const crowded = [...source.resources].filter(
    ([key, { maxHolders }]) => maxHolders < (here.resources.get(key)?.maxHolders ?? 1),
  );
  return [
    source.noteLimits === 'reject' && here.noteLimits !== 'reject' && 'note_limits: reject',
    source.independence === 'reject' && here.independence !== 'reject' && 'independence: reject',
    source.actors.required && !here.actors.required && 'actor_attribution: { required: true }',
    ...crowded.map(([key, { maxHolders }]) => `resources: { ${key}: { maxHolders: ${maxHolders} } }`),
  ].filter((setting) => setting !== false);
}

/** Gives the one config that a group had in the source, where a root's entry replaces the server's of that name. */
async function sourceConfigs({ config: here, call }: ImportTx, found: Findings) {
  const [{ parseConfig }, { parsePushed }] = await Promise.all([
    import('../../../config/parse.ts'),
    import('../../../config/pushed.ts'),
  ]);
  const parsed = oncePerKey((text) => {
    const loaded = parseConfig(Buffer.from(text), 'config');
    for (const setting of settingsLost(loaded.config, here))
      found.add(`The source's config has "${setting}", which holds here only in the file. Add it to ${FILE}.`);
    return loaded;
  });
  const layers = oncePerKey((server) => {
    const { config, problems, fingerprint } = server ? parsed(server) : { ...call.loaded, problems: [] };
    if (fingerprint !== call.loaded.fingerprint)
      for (const problem of problems) found.add(describeProblem("The source's server config", problem));
    return oncePerKey((root) => {
      const added = root && parsed(root) && parsePushed(root, config).config;
      if (!added) return config;
      return {
        ...config,
        schemas: new Map([...config.schemas, ...added.schemas]),
        traits: new Map([...config.traits, ...added.traits]),
      };
    });
  });
  return ({ server = '', root = '', schema = '' }: PlannedGates): Config => {
    const config = layers(server)(root);
    const pinned = config.schemas.get(schema);
    return pinned ? { ...config, schemas: new Map([['default', pinned]]) } : config;
  };
}

function undefinedNames(config: Config, item: Item, expectsSchema: boolean): string[] {
  const pushed = pushedFor(config, item);
  const traits = item.traits.filter((name) => !config.traits.has(name) && !pushed?.traits.has(name));
  const bare =
    expectsSchema &&
    item.type !== null &&
    schemaFor(config, item)?.name !== item.type &&
    !pushed?.schemas.has(item.type);
  return [
    ...traits.map(
      (name) => `The trait "${name}" is not defined here, so it adds no gate. Define it under traits in ${FILE}.`,
    ),
    ...(bare
      ? [`The type "${item.type}" has no schema here. If the source's server had one, copy it into ${FILE}.`]
      : []),
  ];
}

function leasesLost(config: Config, item: Item): string[] {
  return (item.role === 'work' ? policyFor(config, item, TOP_LEVEL).resources : [])
    .filter(({ mode }) => mode === 'exclusive')
    .map(
      ({ key }) =>
        `An item that comes in work has no lease on "${key}", so another could take it. Block and resume it to get one.`,
    );
}

function lossWarning({ pinned, server }: PlannedGates, gates: string[], keeper: string): string {
  const names = some(gates, MOST_GATES_NAMED);
  if (pinned)
    return `Gates of an older config, to which the source pins items, do not hold here: ${names}. To keep them, add them to ${FILE}.`;
  const from = server ? ` The config of its server is in the note imported-server-config of ${keeper}.` : '';
  return `Gates of the source do not hold here: ${names}. Add them to ${FILE}.${from}`;
}

export async function checkGates(tx: ImportTx, plan: ImportPlan, arrivals: Map<string, Arrival>): Promise<void> {
  const { db, config, call, warnings } = tx;
  if (!plan.gates?.length) return;
  if (call.loaded.error) {
    warnings.push(
      `The source's gates were not compared with those here, as the config has an error. Mend it, and import again. ${call.loaded.error}`,
    );
    return;
  }
  const found = new Findings();
  if (!call.loaded.exists && plan.gates.every(({ server }) => !server))
    found.add(
      `This project has no config, and the database does not hold its server's. Copy that file to ${FILE}, or its gates are lost.`,
    );
  const sourceConfig = await sourceConfigs(tx, found);
  let keeper: Arrival | undefined;
  for (const group of plan.gates) {
    const members = group.itemKeys.flatMap((key) => arrivals.get(key) ?? []);
    const open: Item[] = [];
    for (const { id, isNew } of members) {
      const item = await itemById(db, id);
      if (item.role === 'terminal') continue;
      open.push(item);
      const warned = [...undefinedNames(config, item, !group.server), ...(isNew ? leasesLost(config, item) : [])];
      for (const warning of warned) found.add(warning, item);
    }
    if (!group.server && !group.root) continue;
    // With no server's config the file stands in for it, and its flows are no gates of the source.
    const source = { ...sourceConfig(group), flows: new Map() };
    for (const { item, gates } of lossesBetween(source, config, open)) {
      if (group.server && !group.pinned && !keeper) {
        keeper = arrivals.get(plan.items[0]?.key ?? '') ?? members[0];
        if (keeper) await keepText(tx, keeper, 'imported-server-config', group.server);
      }
      found.add(lossWarning(group, gates, keeper?.id ?? ''), item);
    }
  }
  warnings.push(...found.warnings);
}

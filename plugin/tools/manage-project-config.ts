import { notFound } from '../rules/text/fault.ts';
import { isoTime, label } from '../rules/text/text.ts';
import { rootConfig } from '../store/project/root-configs.ts';
import type { Tx } from '../work/call/call.ts';
import { findRoot, pushRootConfig } from '../work/config/root-config-push.ts';
import { relationOf } from '../work/config/root-config-relation.ts';
import { attempt } from '../work/gates/side-doors.ts';
import { flag, integer, longText, name, needed, oneOf, unlisted } from './frame/args.ts';
import { nextOffset, ROOM, textPage } from './frame/fit.ts';
import { defineTool } from './frame/tool.ts';

async function get(tx: Tx, rootId: string, offset: number, digest?: string): Promise<object> {
  const root = await findRoot(tx, rootId);
  const stored = await rootConfig(tx.db, root.id);
  if (!stored) throw notFound(`No config was pushed for ${label(root)}; only the server's file applies.`);
  const { parsePushed } = await import('../config/pushed.ts');
  const configYaml = textPage(stored.body, offset, ROOM);
  return {
    rootId: root.id,
    fingerprint: stored.fingerprint,
    relation: digest && (await relationOf(tx.db, root.id, digest)),
    ignoredSections: parsePushed(stored.body, tx.config).ignoredSections,
    updatedAt: isoTime(stored.modifiedAt),
    configYaml,
    nextOffset: nextOffset(offset, configYaml.length, stored.body.length),
  };
}

export const manageProjectConfig = defineTool({
  name: 'manage_project_config',
  description: "A root item's own config; it only adds gates.",
  effect: 'writes',
  args: {
    operation: oneOf(['push', 'get']),
    rootId: name,
    configYaml: longText,
    offset: integer(0),
    fingerprint: unlisted(name),
    // A push needs no forcing, and only a person's override lets one drop a gate.
    force: unlisted(flag),
  },
  required: ['operation', 'rootId'],
  operations: { push: ['rootId', 'configYaml', 'force'], get: ['rootId', 'offset', 'fingerprint'] },
  readOperations: ['get'],
  async run(call, { operation, rootId, configYaml, offset = 0, fingerprint }) {
    if (operation === 'get') return call.read((tx) => get(tx, rootId, offset, fingerprint));
    const body = needed(configYaml, 'configYaml');
    // A refusal is committed first, so that a person can allow just that change.
    const reply = await call.write(
      (tx) => attempt(tx, async () => pushRootConfig(tx, await findRoot(tx, rootId), body)),
      { replies: true },
    );
    if (reply instanceof Error) throw reply;
    return reply;
  },
});

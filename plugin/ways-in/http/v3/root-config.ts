import type { Item } from '../../../rules/model/item.ts';
import { sha256 } from '../../../rules/text/digest.ts';
import { Fault, notFound } from '../../../rules/text/fault.ts';
import { clip, isoTime, label } from '../../../rules/text/text.ts';
import { findItem } from '../../../store/items/items.ts';
import { rootConfig } from '../../../store/project/root-configs.ts';
import { flag, name } from '../../../tools/frame/args.ts';
import type { Tx } from '../../../work/call/call.ts';
import { findRoot, pushRootConfig, removeRootConfig } from '../../../work/config/root-config-push.ts';
import { relationOf } from '../../../work/config/root-config-relation.ts';
import { type Exchange, itemRefOf, type Route } from '../exchange.ts';
import { NO_CONTENT, Refusal, type Reply, requireMatch, restated } from './reply.ts';
import { CONDITIONAL, textBody, v3Route, write } from './route.ts';

const PATH = '/roots/:id/config';
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

const etagOfText = (text: string): string => `"cfg-${sha256(text)}"`;

export const rootOf = (tx: Tx, c: Exchange): Promise<Item> =>
  findRoot(tx, itemRefOf(c)).catch(restated('VALIDATION_ERROR', 422, 'validation_error'));

async function storedFor({ db }: Tx, root: Item) {
  const stored = await rootConfig(db, root.id);
  if (!stored) throw notFound(`No config was pushed for ${label(root)}; only the server's file applies.`);
  return stored;
}

/** A name that is no UUID and no item's id is a placeholder, and passes. */
async function refuseOtherRoots(tx: Tx, root: Item, text: string): Promise<void> {
  const { rootId } = (await import('../../../config/pushed.ts')).parsePushed(text, tx.config);
  if (!rootId) return;
  const meant = await findItem(tx.db, rootId).catch((error: unknown) => {
    if (!(error instanceof Fault) || error.code === 'DATABASE_ERROR') throw error;
  });
  if (meant ? meant.id === root.id : !UUID.test(rootId)) return;
  const message = `Its project.rootId is ${clip(rootId, 60)}, not ${root.id}. Correct one, or add ?force=true.`;
  throw new Refusal(422, 'rootid_mismatch', message);
}

/** `force` passes the two guards against a slip. It is not handed on, so it opens no gate. */
async function put(tx: Tx, c: Exchange, text: string, force: boolean): Promise<Reply> {
  const root = await rootOf(tx, c);
  const stored = await rootConfig(tx.db, root.id);
  const fingerprint = sha256(text);
  if (!force) await refuseOtherRoots(tx, root, text);
  if (stored && !force && (await relationOf(tx.db, root.id, fingerprint)) === 'superseded') {
    const cause = `That text was replaced; the config in force is from ${isoTime(stored.modifiedAt)}.`;
    throw new Refusal(409, 'superseded', `${cause} Pull that one, or add ?force=true.`);
  }
  if (stored) requireMatch(c, etagOfText(stored.body));
  const pushed = await pushRootConfig(tx, root, text).catch(restated('VALIDATION_ERROR', 422, 'parse_error'));
  const ignoredSections = pushed.ignoredSections.length ? pushed.ignoredSections : undefined;
  return { body: { ...pushed, fingerprint, ignoredSections }, headers: { ETag: etagOfText(text) } };
}

export const ROOT_CONFIG_ROUTES: Route[] = [
  v3Route('GET', PATH, "A root's pushed config, and how a SHA-256 relates to it", {
    ...CONDITIONAL,
    query: { fingerprint: name },
    run: (call, { c, query }) =>
      call.read(async (tx) => {
        const root = await rootOf(tx, c);
        const { body: configYaml, modifiedAt } = await storedFor(tx, root);
        const relation = query.fingerprint && (await relationOf(tx.db, root.id, query.fingerprint));
        return {
          body: {
            rootId: root.id,
            fingerprint: sha256(configYaml),
            updatedAt: isoTime(modifiedAt),
            configYaml,
            relation,
          },
          headers: { ETag: etagOfText(configYaml) },
        };
      }),
  }),
  v3Route('PUT', PATH, "Push a root's config, which can only add gates", {
    ...textBody('application/yaml', 'text/plain'),
    query: { force: flag },
    headers: ['If-Match'],
    run: (call, { c, query, fields }) => write(call, (tx) => put(tx, c, fields.body, query.force ?? false)),
  }),
  v3Route('DELETE', PATH, "Remove a root's config, unless an unfinished item would lose a gate", {
    headers: ['If-Match'],
    statuses: [204],
    run: (call, { c }) =>
      write(call, async (tx) => {
        const root = await rootOf(tx, c);
        const { body } = await storedFor(tx, root);
        requireMatch(c, etagOfText(body));
        await removeRootConfig(tx, root, body);
        return NO_CONTENT;
      }),
  }),
];

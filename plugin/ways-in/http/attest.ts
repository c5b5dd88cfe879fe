import { findItem } from '../../store/items/items.ts';
import { commitArg, integer, list, name, oneOf, shape, text } from '../../tools/frame/args.ts';
import { acceptReport, assignmentFor } from '../../work/moves/attested-report.ts';
import { API, bodyOf, callOf, type Exchange, itemRefOf, type Route } from './exchange.ts';

const LARGEST_INTEGER = 2 ** 31 - 1;

const result = shape(
  {
    name,
    run: text(100_000),
    cwd: text(4096),
    envDigest: text(128),
    status: oneOf(['passed', 'failed', 'timeout']),
    exitCode: integer(-LARGEST_INTEGER, LARGEST_INTEGER),
    durationMs: integer(0, LARGEST_INTEGER),
    output: text(8000),
  },
  ['name', 'run', 'cwd', 'status'],
);
const report = shape({ commit: commitArg, round: integer(0), results: list(result) }, ['commit', 'round', 'results']);

const attesterCall = (c: Exchange) => callOf(c, { id: c.var.grant.name, kind: 'external' });

async function assign(c: Exchange): Promise<Response> {
  const ref = itemRefOf(c);
  return c.json(await (await attesterCall(c)).read(async (tx) => assignmentFor(tx, await findItem(tx.db, ref))));
}

async function accept(c: Exchange): Promise<Response> {
  const ref = itemRefOf(c);
  const body = await bodyOf(c);
  const reply = await (await attesterCall(c)).write(async (tx) => {
    const item = await findItem(tx.db, ref);
    const given = report.parse(body, '');
    await acceptReport(tx, item, given, c.var.grant.name);
    return { itemId: item.id, commit: given.commit, recorded: given.results.length };
  });
  return c.json(reply);
}

const attestation = { path: `${API}/items/:id/attestation`, access: ['attest'] } as const;

export const ATTEST_ROUTES: Route[] = [
  { ...attestation, method: 'GET', summary: 'The checks that CI must run for an item', handle: assign },
  { ...attestation, method: 'POST', summary: 'Post their results for a commit', body: report.schema, handle: accept },
];

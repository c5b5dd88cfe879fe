import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { install, recordOf } from './fixtures.mjs';
import { openProduct } from './product.mjs';
import { read } from './scenario/reads.mjs';
import { verbs } from './scenario/stage.mjs';

/** A new project on this checkout's build, until the test ends. */
export function newProduct(db = undefined) {
  const product = openProduct({ folder: scratchFolder(), db });
  onTestFinished(async () => void (await product.close()));
  return product;
}

/** A released fixture, opened by this checkout's build. */
export async function openFixture(release, form, db = undefined) {
  const record = recordOf(release, form);
  const product = newProduct(db);
  await install(product, { release, form, config: record.config, db });
  return { ...record, ...verbs((await product.mcp()).call), product, form };
}

/** The first release counted parents in the progress of `status`, and nowhere else. That figure has been corrected. */
const withoutProgress = (reply) =>
  JSON.parse(JSON.stringify(reply, (key, value) => (key === 'progress' ? undefined : value)));

export async function expectSameReads({ product, call, reads }) {
  for (const { reply, ...one } of reads) {
    expect(await read(product, call, one), JSON.stringify(one)).toMatchObject(withoutProgress(reply));
  }
}

export async function expectHealthy({ product }) {
  const { ok, checks } = await product.json(['doctor']);
  // An older config is told of the protections that came after it.
  expect(checks.filter(({ name, status }) => status !== 'ok' && !(name === 'gates' && status === 'warning'))).toEqual(
    [],
  );
  expect(ok).toBe(true);
}

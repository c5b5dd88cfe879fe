import { expect, test } from 'vitest';
import { TEST } from '../changed-tests/shop.ts';
import { taskorch } from '../support/cli.ts';
import { serveHttp } from '../support/http.ts';
import { troubledShop } from './troubled.ts';

const TRUSTING = { env: { TASKORCH_TRUST: '1' } };

test('status, session-start and the dashboard show the same trouble', async () => {
  const s = await troubledShop();
  const http = await serveHttp(s.project, TRUSTING);
  const token = await http.token('person');
  const api = async (path) => (await http.request('GET', `/api/v1/dashboard/${path}`, token)).body;
  const read = async (...args) => (await taskorch(s.project, args, TRUSTING)).stdout;
  const greeting = async () => {
    const stdin = JSON.stringify({ cwd: s.project.dir });
    const { stdout } = await taskorch(s.project, ['hook', 'session-start'], { ...TRUSTING, stdin });
    return JSON.parse(stdout).hookSpecificOutput.additionalContext;
  };
  async function expectListed(list, wanted) {
    const [status, waiting] = [JSON.parse(await read('status', '--json')), await api('waiting')];
    const phrases = Object.fromEntries(Object.entries(wanted).map(([id, text]) => [id, expect.stringContaining(text)]));
    expect(Object.fromEntries(status[list].map(({ itemId, reasons }) => [itemId, reasons.join()]))).toEqual(phrases);
    expect(Object.fromEntries(waiting[list].items.map(({ id, why }) => [id, why]))).toEqual(phrases);
  }

  const stuck = { [s.failing]: 'check test failed', [s.behind]: 'is on coupons, which is not merged' };
  await expectListed('stuck', { ...stuck, [s.changed]: `changed tests need an answer: ${TEST}` });
  await expectListed('unmerged', { [s.unmerged]: 'on branch coupons' });
  expect(await greeting()).toMatch(/Stuck.*check test failed.*Caveats.*changed tests.*not merged.*branch coupons/s);

  await s.explain();
  await expectListed('caveats', {
    [s.waived]: 'waived: test',
    [s.unverified]: `not verified yet, until ${s.parentId} passes`,
    [s.changed]: `changed tests (explained): ${TEST}`,
  });
  expect(await read('status', s.parentId)).toMatch(/0 of 2 tasks done\n1 not verified yet.*Tax tests +unverified/s);
  expect(await read('show', s.waived)).toMatch(/Caveats +waived: test/);
  expect(await api(`items/${s.parentId}`)).toMatchObject({ progress: { done: 0, total: 2 } });
  expect(await api(`items/${s.unverified}`)).toMatchObject({ unverified: true });

  await s.asPerson('waive', s.unmerged, 'landed', '--reason', 'Squashed by hand');
  await expectListed('stuck', { [s.failing]: 'check test failed' });
});

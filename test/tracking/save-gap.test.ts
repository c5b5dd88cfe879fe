import * as fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { saveMarks } from '../../plugin/work/plans/save-marks.ts';
import { scratchFolder } from '../support/scratch.ts';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return { ...real, writeSync: vi.fn(real.writeSync) };
});
const { writeSync } = await vi.importActual<typeof fs>('node:fs');

const PLAN =
  '# Shop\n\nWhat the first release needs, in order.\n\n- [ ] Add prices\n- [ ] Add totals\n- [ ] Print it\n';

/** The file after a tick of "Add totals" with a save in place just before, or just after, its write. */
async function raced(saved: string, when: 'before' | 'after', encoding: BufferEncoding = 'utf8') {
  const file = path.join(scratchFolder(), 'tasks.md');
  const bytesOf = (text: string) => Buffer.from(text, encoding);
  fs.writeFileSync(file, bytesOf(PLAN));
  vi.mocked(fs.writeSync).mockImplementationOnce((...args) => {
    if (when === 'before') fs.writeFileSync(file, bytesOf(saved));
    const written = writeSync(...args);
    if (when === 'after') fs.writeFileSync(file, bytesOf(saved));
    return written;
  });
  const at = bytesOf(PLAN).indexOf(bytesOf(' ] Add totals'));
  await saveMarks(file, bytesOf(PLAN), [{ at, was: bytesOf(' '), now: bytesOf('x') }]);
  return fs.readFileSync(file, encoding);
}

test.each(['utf8', 'utf16le'] as const)('a mark that a save has sent astray is taken back, in %s', async (encoding) => {
  const longer = [1, 4, 17, 30].map((added) => PLAN.replace('Shop', `Shop${'s'.repeat(added)}`));
  for (const saved of [...longer, PLAN.replace(', in order', ''), '# Shop\n'])
    expect(await raced(saved, 'before', encoding)).toBe(saved);
});

test("a save that has its own x at the mark's place keeps it", async () => {
  const saved = PLAN.replace('- [ ] Add totals', 'An x of my own\n- [ ] Add totals');
  expect(await raced(saved, 'after')).toBe(saved);
});

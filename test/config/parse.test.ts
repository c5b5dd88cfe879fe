import { describe, expect, test } from 'vitest';
import { emptyConfig } from '../../plugin/config/empty.ts';
import { clean, GATED, load } from './load.ts';

describe('the same config, saved another way', () => {
  const wide = Buffer.from(GATED, 'utf16le');
  const marked = Buffer.from(`\ufeff${GATED}`, 'utf16le');
  test.each<[string, string | Uint8Array]>([
    ['BOM', `\ufeff${GATED}`],
    ['UTF-16 LE', marked],
    ['UTF-16 BE', Buffer.from(marked).swap16()],
    ['UTF-16 LE without a mark', wide],
    ['UTF-16 BE without a mark', Buffer.from(wide).swap16()],
    ['CRLF', GATED.replaceAll('\n', '\r\n')],
    ['CR', GATED.replaceAll('\n', '\r')],
    ['separate accents', GATED.normalize('NFD')],
    ['no-break spaces', GATED.replace('required: true\n', 'required:\u00a0true\n')],
    ['front matter', `---\ntitle: Gates: ours\nproject: shop\n---\n${GATED}`],
    ['front matter and CRLF', `---\ntitle: Gates\n---\n${GATED}`.replaceAll('\n', '\r\n')],
    ['document markers', `---\n${GATED}---\n`],
    ['two documents', `---\n${GATED.replace('traits:\n  rev', '---\ntraits:\n  rev')}`],
    ['a code fence', `\`\`\`yaml\n${GATED}\`\`\`\n`],
    ['yes and quotes', GATED.replace('true', 'Yes').replace('true', '"true"').replace('4000', '"4,000"')],
    ['letter case', GATED.replace('role: queue', 'Role: Queue').replace('auto-reopen', 'AUTO_REOPEN')],
    ['other spellings', GATED.replace('work_item_schemas', 'workItemSchemas').replace('maxLength', 'max-length')],
    ['references', GATED.replace('[unit-test]', 'Unit_Test').replace('default_flow', 'Default-Flow')],
    ['traits for default_traits', GATED.replace('default_traits', 'traits')],
    ['a trait as a list', GATED.replace('reviewed:\n    notes:', 'reviewed:')],
    ['merge keys', `x-a: &a { role: work, required: true }\n${GATED.replace('required: true\n', '<<: *a\n')}`],
  ])('%s', (_, text) => expect(clean(text)).toEqual(clean(GATED)));

  test('one Windows-1252 byte does not garble the UTF-8 around it', () => {
    const [before = '', after = ''] = GATED.split('é');
    expect(load(Buffer.concat([Buffer.from(before), Buffer.of(0xe9), Buffer.from(after)])).config).toEqual(
      clean(GATED),
    );
  });

  test('Windows-1252, with a warning', () => {
    const text = GATED.replace('“', '\x93').replace('”', '\x94').replace('€', '\x80');
    const { config, problems } = load(Buffer.from(text, 'latin1'));
    expect(config).toEqual(clean(GATED));
    expect(problems).toMatchObject([{ severity: 'warning', line: 14 }]);
  });
});

test.each(['', '# nothing\n', 'work_item_schemas:\n', '---\n'])('%j gates nothing', (text) => {
  expect(clean(text)).toEqual(emptyConfig());
});

test('schemas, traits and checks get their defaults', () => {
  const config = clean(`
checks: { ok: true, e2e: { run: make e2e, cwd: ./web/, timeoutSeconds: 90 } }
note_schemas:
  - { tags: [chore, docs], notes: [{ key: done, role: work, seat: author, mustInclude: "a, b" }] }
traits:
  staged:
    approval: both
    resources: [db, { key: token, mode: advisory }]
    seats: [{ name: tester, phase: work, reads_exclude: [done] }]
    notes: [{ key: proof, role: work, independent_of: [Author] }]
    dispatch: { work: { agent: builder, seats: { tester: { agent: null } } } }
`);
  expect([...config.checks.values()]).toEqual([
    { name: 'ok', run: 'true', cwd: '.', timeoutSeconds: 600 },
    { name: 'e2e', run: 'make e2e', cwd: 'web', timeoutSeconds: 90 },
  ]);
  expect(config.schemas.get('docs')).toMatchObject({
    lifecycle: 'auto',
    notes: [{ key: 'done', required: false, seat: 'author', mustInclude: ['a, b'] }],
  });
  expect(config.traits.get('staged')).toMatchObject({
    approval: ['start', 'finish'],
    resources: [
      { key: 'db', mode: 'exclusive' },
      { key: 'token', mode: 'advisory' },
    ],
    seats: [{ readsExclude: ['done'] }],
    notes: [{ independentOf: ['author'] }],
    dispatch: { work: { agent: 'builder', seats: { tester: { agent: null } } } },
  });
});

test('the other sections', () => {
  const config = clean(`
checks: { lint: biome }
hooks: { Auto-Progress: off, guard: on }
on_cascade: { allTasksComplete: LINT }
auditing: { enabled: yes, verifier: { type: JWKS, jwksPath: keys.json, cache_ttl_seconds: 5 } }
status_labels: { complete: shipped }
independence: { mode: off }
agents: { Database: dba }
qa: { maxCodeRatio: 20, agents: { a: 90, b: { min: 1, max: 2 } } }
`);
  expect(config).toMatchObject({
    hooksOff: new Set(['auto-progress']),
    onCascade: { all_tasks_complete: ['lint'] },
    actors: {
      required: true,
      verifier: { type: 'jwks', jwksPath: 'keys.json', cacheTtlSeconds: 5, staleOnError: true },
    },
    independence: 'off',
    agents: new Map([['database', 'dba']]),
    qa: { maxCodeRatio: 20 },
  });
  expect(Object.fromEntries(config.qa.agents)).toEqual({ a: { max: 90 }, b: { min: 1, max: 2 } });
  expect(Object.fromEntries(config.statusLabels)).toMatchObject({ start: 'in-progress', complete: 'shipped' });
});

test('the review flow has the default gates until the file sets its own', () => {
  const flows = (more: string) => clean(`checks: { t: x }\nflows:\n  default_flow: { checks: [t] }\n  ${more}`).flows;
  expect(flows('').get('with_review_flow')?.checks).toEqual(['t']);
  expect(flows('').get('rapid_prototype_flow')?.checks).toEqual([]);
  expect(flows('with_review_flow: { cascade: confirm }').get('with_review_flow')).toMatchObject({
    tags: ['security', 'compliance', 'audit'],
    checks: ['t'],
    confirm: true,
  });
  expect(flows('with_review_flow: { checks: [] }').get('with_review_flow')?.checks).toEqual([]);
  expect(flows('money: { tags: "Billing, tax" }').get('money')?.tags).toEqual(['billing', 'tax']);
});

test.each(['__proto__', 'constructor', 'toString'])('%s is a name like any other', (name) => {
  const config = clean(`checks: { ${name}: x }\nwork_item_schemas: { ${name}: { checks: [${name}] } }`);
  expect(config.schemas.get(name)?.checks).toEqual([name]);
  expect(load(`traits: { t: { checks: [${name}] } }`).error).toContain('not defined');
  expect(load(`${name}: { a: 1 }`).problems).toMatchObject([{ severity: 'warning' }]);
});

describe('a mistake fails closed, with its place and fix', () => {
  test.each([
    ['required: true', 'requried: true', /:12:9: .*Did you mean "required"/],
    ['role: review', 'role: reveiw', /:18:25: .*Did you mean "review"/],
    ['work_item_schemas', 'work_item_schema', /:5:1: .*Did you mean "work_item_schemas"/],
    ['[unit-test]', '[unit-tst]', /:4:28: .*Did you mean "unit-test"/],
    ['default_flow', 'defualt_flow', /:4:3: .*Did you mean "default_flow"/],
    ['maxLength: 4000', 'Required: false', /:13:9: .*repeats the key on line 12/],
    ['required: true', 'required:', /:12:9: .*has no value/],
    ['required: true', 'required: maybe', /:12:9: .*true or false/],
    ['required: true }', 'required:true }', /:18:39: .*space after the colon/],
    ['maxLength: 4000', 'maxLength: 0', /:13:9: .*>= 1/],
    ['maxLength: 4000', 'checks: [unit-test]', /:13:9: .*would gate nothing/],
    ['        role: queue\n', '', /:10:9: .*has no "role"/],
    ['        role: queue', '\trole: queue', /:11:1: .*tab/],
    ['npm test', '! grep TODO', /:2:\d+: .*quotes/],
    ['npm test', '{ run: x, cwd: a/../.. }', /:2:24: .*leaves the work directory/],
    ['npm test', '{ run: x, cwd: /tmp }', /leaves the work directory/],
    ['npm test', '*missing', /:2:14: .*no anchor/],
    ['[reviewed]', '[reviewed', /Not valid YAML/],
    ['npm test', '\0\0', /zero bytes/],
  ])('%j as %j', (right, wrong, error) => {
    const loaded = load(GATED.replace(right, wrong));
    expect(loaded.error).toMatch(error);
    expect(loaded.error).toContain(' Fix: ');
    expect(loaded.config).toEqual(emptyConfig());
  });

  test('a mistyped first document is not taken for front matter', () => {
    expect(load('---\nwork_item_schema: {}\n---\nchecks: {}').error).toContain('Did you mean');
  });

  test('lines count from the top of the file, front matter included', () => {
    expect(load('---\ntitle: x\n---\ncascade: never').error).toContain('config.yaml:4:1:');
  });
});

test('unknown keys and traits are warnings', () => {
  const { error, problems, config } = load(`owner: us\n${GATED.replace('[reviewed]', '[reviewed, absent]')}`);
  expect(error).toBeUndefined();
  expect(problems.map(({ line }) => line)).toEqual([1, 9]);
  expect(config.schemas.get('bug')?.defaultTraits).toEqual(['reviewed']);
});

test('a v2 file loads with one warning', () => {
  const { error, problems } = load('version: "2.0"\nstatus_progression: { tasks: {} }\nquality_gates: {}');
  expect(error).toBeUndefined();
  expect(problems).toMatchObject([{ message: expect.stringMatching(/v2.*status_progression.*quality_gates/) }]);
});

test('limits', () => {
  const level = (n: number) => `x-${n + 1}: &a${n + 1} { <<: [${Array(9).fill(`*a${n}`)}] }`;
  const bomb = ['x-0: &a0 {}', ...Array.from({ length: 20 }, (_, n) => level(n)), 'checks: *a20'].join('\n');
  expect(load(bomb).error).toContain('too many values');
  expect(load('checks: &self { <<: *self }').error).toContain('refers to itself');
  expect(load('['.repeat(500_000)).error).toContain('nested');
  expect(load(`[${'a,'.repeat(200_000)}]`).error).toContain('too many values');
  expect(load('#'.repeat(1024 * 1024 + 1)).error).toContain('1 MiB');
});

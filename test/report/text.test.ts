import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { withoutOutput, withoutPaths } from '../../plugin/features/report/discretion.ts';
import { LONGEST_BODY, reportMarkdown } from '../../plugin/features/report/markdown.ts';
import { CAVEATS, type CaveatKind, type Report } from '../../plugin/features/report/shape.ts';
import { taskorch } from '../support/cli.ts';
import { serve } from '../support/server.ts';

const SEEDED = { seed: 17, numRuns: 300 };
const markdown = new MarkdownIt({ html: true, linkify: true });
markdown.linkify.set({ fuzzLink: false });

/** A report with `text` wherever a user's words can be. */
function reportWith(text: string, tasks = 1, kinds: CaveatKind[] = ['blocked']): Report {
  const ids = Array.from({ length: tasks }, (_, at) => String(at).padStart(8, 'a'));
  return {
    itemId: 'aaaaaaaa',
    title: text,
    complete: false,
    verified: false,
    progress: { done: 0, total: tasks, cancelled: 0 },
    branch: text,
    commit: 'b'.repeat(40),
    run: { agent: text },
    caveats: [
      { kind: 'changed-since', text },
      ...kinds.flatMap((kind) => ids.map((itemId) => ({ kind, itemId, title: text, text, reason: text }))),
    ],
    items: ids.map((id) => ({
      id,
      title: text,
      planId: text,
      isParent: false,
      status: 'done',
      commits: ['b'.repeat(40)],
      checks: [{ name: text, attestedBy: text }],
      reviews: [{ key: text, by: text }],
      approvals: [{ point: 'finish', by: text }],
      cost: 1,
    })),
  };
}

const MARKUP = [
  ...'| \\ ` `` ``` * ** _ ~~ $ $$ # > - [ ] ( ) ! < & ; : @ 1. a é'.split(' '),
  ...[' ', '\n', '\n\n', '\r', '\t', '\u202e', '\u2066', '\u200f', '\u2028', '\x1b[2J', '\0'],
  ...['<img src=x>', '<!--', '</td>', '![a](b)', '[a](b)', '[^1]', '&#64;octocat', '&lt;', ':tada:', '- [x] '],
  ...[
    '@octocat',
    '@org/team',
    'closes #1',
    'Fixes GH-2',
    'o/r#3',
    'https://example.com/o/r/issues/4',
    'www.example.com',
  ],
];

test("users' text is only ever text", () => {
  const outline = (source: string) => markdown.parse(source, {}).map(({ type }) => type);
  const expected = outline(reportMarkdown(reportWith('a', 2)));
  const hostile = fc.array(fc.constantFrom(...MARKUP), { maxLength: 12 }).map((parts) => `${parts.join('')}z`);
  fc.assert(
    fc.property(hostile, (text) => {
      const source = reportMarkdown(reportWith(text, 2));
      expect(outline(source)).toEqual(expected);
      expect(source).not.toMatch(
        /[^\P{Cc}\n]|[\u200e\u200f\u202a-\u202e\u2066-\u2069\u2028]|(closes|fixes) (#|GH-)\d/iu,
      );
      const inline = markdown.parse(source, {}).flatMap(({ children }) => children ?? []);
      expect(inline.filter(({ type }) => !/^(text|code_inline|strong_)/.test(type))).toEqual([]);
      expect(inline.filter(({ type }) => type === 'strong_open')).toHaveLength(3);
      // GitHub looks for these in the rendered text, but not in code.
      for (const { type, content } of inline)
        if (type === 'text') expect(content).not.toMatch(/@|#\d|\bGH-\d|:\/\/|www\.|:tada:/);
    }),
    SEEDED,
  );
  const html = markdown.render(reportMarkdown(reportWith('a|b <i> `c` closes #1')));
  expect(html).toContain('<h1>a|b &lt;i&gt; `c` closes <code>#1</code>');
});

test("a title that begins with its plan's id has it once", () => {
  const report = reportWith('Phase 1');
  Object.assign(report.items[0], { title: 'Phase 1: Setup' });
  expect(reportMarkdown(report)).toContain('Setup');
  expect(reportMarkdown(report)).not.toContain('Phase 1 Phase 1');
});

test('the rows of tasks are cut before any caveat, and every count stays', () => {
  const report = reportWith('A task', 5000, []);
  report.caveats = reportWith('A task', 300).caveats;
  const some = reportMarkdown(report);
  expect(some.length).toBeLessThanOrEqual(LONGEST_BODY);
  expect(some.match(/^ {2}- `/gm)).toHaveLength(300);
  const shown = some.match(/^\| `/gm).length;
  expect(some).toContain(`${5000 - shown} of 5000 rows did not fit`);

  const kinds = Object.keys(CAVEATS).filter((kind) => kind !== 'changed-since') as CaveatKind[];
  const worst = reportWith('<'.repeat(500), 20, kinds);
  for (const limit of [LONGEST_BODY, 6000]) {
    const text = reportMarkdown(worst, limit);
    expect(text.length).toBeLessThanOrEqual(limit);
    for (const kind of kinds) expect(text).toContain(`**${CAVEATS[kind].heading} (20)**`);
  }
});

const word = fc.stringMatching(/^[a-z]{1,8}$/);
const prose = fc.array(word, { maxLength: 4 }).map((words) => words.join(' '));

test('no local path is left in a text, and a route or a relative path stays', () => {
  const hide = withoutPaths(['/data/SECRET one/my app', '/home/SECRET two']);
  const folder = fc.constantFrom(
    ...[
      '/data/SECRET one/my app',
      '/home/SECRET two',
      '/home/Ann SECRET/work',
      '/Users/SECRET',
      '/tmp/SECRET',
      '/data/SECRET',
    ],
    ...[
      '~/SECRET',
      'C:\\Users\\Ann SECRET\\app',
      'D:/SECRET',
      '\\\\host\\SECRET',
      'file:///x/SECRET',
      '/var/folders/SECRET',
    ],
  );
  const around = fc.constantFrom(
    [' ', ' '],
    [' "', '" '],
    [' (', ') '],
    [' cwd=', ', '],
    [':', ':12:3 '],
    [' `', '` '],
  );
  fc.assert(
    fc.property(
      prose,
      around,
      folder,
      fc.array(word, { maxLength: 2 }),
      prose,
      (before, [open, close], top, below, after) => {
        const path = [top, ...below].join(top.includes('\\') ? '\\' : '/');
        expect(hide(`${before}${open}${path}${close}${after}`)).not.toContain('SECRET');
      },
    ),
    SEEDED,
  );
  for (const text of ['GET /api/users/1', 'src/home/page.ts and a/b', 'https://example.com/home/x', 'and/or 1/2'])
    expect(hide(text)).toBe(text);
  expect(hide('see /data/SECRET one/my app/src/a.ts:3')).toBe('see src/a.ts:3');
});

test("a reason ends where it begins to quote a check's output", () => {
  const line = fc.stringMatching(/^[A-Z0-9]{6,20}( {1,2}[A-Z0-9]{1,20}){0,3}$/);
  fc.assert(
    fc.property(
      prose,
      fc.array(line, { minLength: 1 }),
      fc.nat(),
      fc.constantFrom(' ', '\n', ': "'),
      (own, lines, from, gap) => {
        const reason = `stuck ${own}${gap}${lines.slice(from % lines.length).join(' ')}`;
        const told = withoutOutput([reason], [`\x1b[31m${lines.join('\r\n  ')}`])(reason);
        expect(told).toContain(`stuck ${own}`.trim());
        expect(told).not.toMatch(/[A-Z0-9]/);
      },
    ),
    SEEDED,
  );
});

test('through the store, no summary, note or title brings a path or an output along', async () => {
  const s = await serve(`work_item_schemas: { tested: { checks: [test] } }
checks: { test: 'echo "SECRET-$$-in-the-output of $PWD"; echo SECRET2; false' }`);
  const places = ['{output}', '{line}', s.project.dir, `${s.project.env.HOME}/.ssh/id`, 'SECRET2'];
  const texts = fc.tuple(prose, fc.constantFrom(...places), prose, fc.constantFrom('block', 'cancel'));
  for (const [before, place, after, trigger] of fc.sample(texts, { seed: 17, numRuns: 12 })) {
    const id = await s.create({ title: `${before} ${s.project.dir} ${after}`, type: 'tested' });
    await s.advance(id, 'start');
    const { output } = (await s.advance(id, 'complete')).failedChecks[0];
    const line = output.split('\n').find((one) => one.includes('SECRET-'));
    const summary = `why ${before} ${place.replace('{output}', output).replace('{line}', line)} ${after}`;
    await s.call('manage_notes', {
      operation: 'upsert',
      notes: [{ itemId: id, key: 'v', role: 'review', body: summary }],
    });
    expect(await s.advance(id, trigger, { summary })).toMatchObject({ applied: true });
  }
  for (const flags of [[], ['--json']]) {
    const { stdout } = await taskorch(s.project, ['report', ...flags]);
    expect(stdout.match(/\bwhy\b/g).length).toBeGreaterThanOrEqual(12);
    expect(stdout).not.toMatch(/SECRET|taskorch test-|my project|\.ssh/);
  }
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rewrite } from '../../plugin/config/edit/rewrite.ts';

const edit = (bytes, name, change, kind = 'schema') => {
  const result = rewrite(Buffer.from(bytes), 'config.yaml', { operation: 'edit', kind, name, ...change });
  expect(result.loaded.error, result.diff).toBeUndefined();
  return result;
};

const BODIES = [
  '',
  ' {}',
  ' []',
  ' { lifecycle: manual }',
  ' { notes: [] } # none',
  '\n    lifecycle: manual # café',
  '\n    notes:\n    lifecycle: auto',
  '\n    Notes: [ ]',
  '\n    notes: [{ key: a, role: work }, ]',
  '\n    - { key: a, role: work }\n    # after',
  '\n    notes:\n    - key: "a"\n      role: work\n      guidance: |\n        Two\n        lines\n',
  '\n    notes:\n      - key: a\n        role: work\n        description:\n\n      # - key: old',
];
const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  (text) => Buffer.from(text, 'latin1'),
  (text) => Buffer.concat([Buffer.from(text), Buffer.from('\n# \xe9', 'latin1')]),
];

test('adding a note and removing it gives the same bytes', () => {
  const one = fc.constantFrom;
  const file = fc.tuple(one('', '# é\n', '---\ntitle: x\n---\n'), one(...BODIES), one('', '\n', '\n  last:\n'));
  const words = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string(), one('a: b', 'x\ny', 'null', '1.10', '# no'));
  fc.assert(
    fc.property(
      file,
      one('\n', '\r\n', '\r'),
      one(...ENCODINGS),
      words,
      ([head, body, tail], eol, encode, guidance) => {
        const bytes = encode(`${head}work_item_schemas:\n  it:${body}${tail}`.replaceAll('\n', eol));
        const added = edit(bytes, 'it', { addNotes: [{ key: 'new', role: 'work', guidance }] });
        expect(added.loaded.config.schemas.get('it').notes.at(-1).guidance).toBe(guidance.trim().normalize('NFC'));
        expect(edit(added.bytes, 'it', { removeNotes: ['new'] }).bytes.equals(bytes)).toBe(true);
      },
    ),
    { seed: 4, numRuns: 150 },
  );
});

test.each(BODIES)('keys are set and removed in the layout %j', (body) => {
  const set = edit(`work_item_schemas:\n  it:${body}\n`, 'it', { set: { approval: 'start', lifecycle: null } });
  expect(set.loaded.config.schemas.get('it')).toMatchObject({ approval: ['start'], lifecycle: 'auto' });
});

test('a changed value keeps its quotes and its comment', () => {
  const text = "note_schemas:\n  - tags: [a, b]\n    notes:\n      - key: 'x' # why\n        role: work\n";
  const { bytes, warnings } = edit(text, 'a', { renameNotes: [{ from: 'x', to: 'y' }] });
  expect(bytes.toString()).toBe(text.replace("'x'", "'y'"));
  expect(warnings[0]).toContain('a, b');
});

test.each(['base', 'copy', 'merged'])('an edit of %s does not leak through an anchor', (name) => {
  const text =
    'work_item_schemas:\n  base: &b\n    notes:\n      - { key: x, role: work, required: true }\n  copy: *b\n  merged:\n    <<: *b\n';
  const { loaded, warnings } = edit(text, name, { removeNotes: ['x'] });
  for (const schema of loaded.config.schemas.values()) expect(schema.notes).toHaveLength(schema.name === name ? 0 : 1);
  expect(warnings[0]).toContain('&b');
});

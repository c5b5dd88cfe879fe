import fc from 'fast-check';

/** FUZZ_TIMES multiplies the runs, and FUZZ_SEED picks other ones. A failure prints its input, so none is shrunk. */
export const runs = (count: number) => ({
  seed: Number(process.env.FUZZ_SEED ?? 20),
  numRuns: Math.ceil(count * Number(process.env.FUZZ_TIMES ?? 1)),
  endOnFailure: true,
});

/** What a bug says when it is caught and passed on as a message. */
export const BUG =
  /INTERNAL_ERROR|DATABASE_ERROR|Cannot (read|convert|destructure|use)|is not (a function|iterable)|call stack|Invalid (time|array|string|count)|ERR_INVALID/;

export const oddText = fc.constantFrom(
  ...[
    '',
    ' ',
    '\0',
    'a\0b',
    '\ud800',
    '😀',
    'İß',
    '\r\n',
    '\u2028',
    '\u001b[2J',
    '__proto__',
    'constructor',
    'toString',
  ],
  ...['"', "'", '%', '\\', '*', '(', '[', '{', 'a OR', '..', 'a/b', 'a, b', '$&', '${', '- a', '# a', 'a: b', '---'],
  ...['0', '-1', '1.1', '1e999', 'null', 'true', '[]', '{}', '2026-02-30', '0000-01-01', '+275760-09-13T00:00:00Z'],
  'x'.repeat(5000),
);
export const oddNumber = fc.constantFrom(0, 1, 2, -1, 1.5, 1000, 2 ** 31, 2 ** 53, -(2 ** 53), 1e21, 1e308);

/** Any JSON value, with a taste for the ones that break things. */
export const { wild } = fc.letrec((tie) => ({
  wild: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(oddText, oddNumber, fc.constantFrom(null, true, false)),
    oddText,
    fc.array(tie('wild'), { maxLength: 2 }),
    fc.dictionary(fc.oneof(oddText, fc.constantFrom('id', 'key', 'type')), tie('wild'), { maxKeys: 2 }),
  ),
}));

const pathsIn = (value, path = []) =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, inner]) => [[...path, key], ...pathsIn(inner, [...path, key])])
    : [];

/** A sound value with a few parts left out, made wild, or copied from another of its parts. */
export function damaged(sound) {
  const place = fc.constantFrom(...pathsIn(sound));
  const at = (value, path) => path.reduce((inner, key) => inner?.[key], value);
  const part = place.map((path) => at(sound, path));
  const change = fc.tuple(place, fc.oneof(wild, wild, part, fc.constant(undefined)));
  return fc.array(change, { minLength: 1, maxLength: 3 }).map((changes) => {
    const copy = structuredClone(sound);
    for (const [path, value] of changes) {
      const owner = at(copy, path.slice(0, -1));
      if (typeof owner === 'object' && owner !== null) owner[path.at(-1)] = structuredClone(value);
    }
    return JSON.parse(JSON.stringify(copy));
  });
}

/** A sound text with slips of the hand. */
export function mistyped(text: string) {
  const typed = fc.constantFrom(...'\n\t :-[]{}"\'#&*!|>?,%\0', '', '<<: ', '&a ', '*a', '---\n', 'null');
  return fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(6), typed), { minLength: 1, maxLength: 4 })
    .map((all) => all.reduce((now, [at, cut, put]) => now.slice(0, at) + put + now.slice(at + cut), text));
}

import path from 'node:path';
import { expect, test } from 'vitest';
import { folderEnds, imports, onCircles, sourceFiles, sourceOf } from './imports.ts';

/** Bottom to top. A folder imports from its own layer and those below it. */
const LAYERS = [
  ['rules'],
  ['config', 'project'],
  ['store', 'git', 'checks'],
  ['work'],
  ['features'],
  ['tools'],
  ['ways-in'],
];

const inFolders = sourceFiles.filter((file) => file.includes('/'));
const layerOf = (file) => LAYERS.findIndex((folders) => folders.includes(file.split('/')[0]));
const worded = (edges) => edges.map((edge) => edge.join(' imports '));
const filesWith = (pattern, files) => files.filter((file) => pattern.test(sourceOf(file)));

test('every folder belongs to a layer, and no import points up', () => {
  expect(imports.length).toBeGreaterThan(inFolders.length);
  expect(inFolders.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(worded(imports.filter(([from, to]) => layerOf(from) < layerOf(to)))).toEqual([]);
});

test('no files import each other in a circle', () => {
  expect(worded(onCircles(imports))).toEqual([]);
});

test('no folders import each other in a circle, at any depth', () => {
  expect(worded(onCircles(imports, folderEnds))).toEqual([]);
});

test('a circle is found, also one between a folder and its subfolder', () => {
  const edges = [
    ['a/one.ts', 'a/b/two.ts'],
    ['a/b/three.ts', 'a/four.ts'],
    ['a/b/two.ts', 'c/five.ts'],
  ];
  expect(onCircles(edges)).toEqual([]);
  expect(onCircles(edges, folderEnds)).toEqual(edges.slice(0, 2));
  expect(onCircles([...edges, ['c/five.ts', 'a/one.ts']])).toHaveLength(3);
});

test('no folder holds more than 25 source files', () => {
  const folders = sourceFiles.map((file) => path.posix.dirname(file));
  expect([...new Set(folders)].filter((folder) => folders.filter((other) => other === folder).length > 25)).toEqual([]);
});

test('all SQL is in store/', () => {
  const sql = /\b(SELECT|INSERT INTO|DELETE FROM|WHERE|ORDER BY)\b|\bdb\.(all|run|send)\b/;
  const elsewhere = sourceFiles.filter((file) => !file.startsWith('store/'));
  expect(filesWith(sql, elsewhere)).toEqual([]);
});

test("only its owner looks inside an item's state", () => {
  const others = sourceFiles.filter((file) => !/^rules\/model\/state|\.tsx$/.test(file));
  expect(filesWith(/\.state(\??\.(?!length)\w|;)|\.\.\.[\w.]*\bstate\b|\bstate: \{/, others)).toEqual([]);
});

test('the rules do no input or output', () => {
  const rules = sourceFiles.filter((file) => file.startsWith('rules/'));
  expect(filesWith(/'node:(fs|child_process|net|https?|os)|process\.(env|stdout|stderr)|Date\.now/, rules)).toEqual([]);
});

import { describe, expect, test } from 'vitest';
import { guardOf, isTestFile } from '../../plugin/rules/tests/files.ts';
import { withReach } from '../../plugin/rules/tests/reach.ts';
import { reviewTests, withTestsOnly } from '../../plugin/rules/tests/review.ts';

const guardFor = (run = 'npm test') => guardOf({ run, cwd: '.', tests: 'auto' }, '');

/** `changes` holds each file's new text, or undefined where it is removed. */
async function review(files, changes, run = undefined) {
  const before = { 'test/old.test.js': "it('is old', () => {});", ...files };
  const after = { ...before, ...changes };
  const paths = Object.keys(after).filter((path) => after[path] !== undefined);
  const guard = await withReach(guardFor(run), paths, async (some) => new Map(some.map((path) => [path, after[path]])));
  const edits = Object.keys(changes).map((path) => ({ path, before: before[path], after: after[path] }));
  const found = reviewTests(edits, guard, Object.keys(before));
  return { ...found, rules: found.findings.map(({ rule }) => rule) };
}

test('test files are known by their paths', () => {
  const tests = `test/a.js a.test.mjs src/a.spec.tsx test-a.js src/__tests__/a.js src/__snapshots__/a.snap src/__mocks__/a.js
    spec/a.js src/setupTests.ts tests/fixtures/a.md pkg/test_a.py a_test.py app/tests.py conftest.py a_test.go
    pkg/testdata/a.md tests/a.rs src/a/tests.rs src/test/resources/a.json src/integrationTest/A.kt m/ShopIT.java`;
  const others = `src/spec-parser.ts specs/001/plan.md specs/001/contracts/api.ts spec/openapi.yaml api.spec.yaml src/latest.js
    src/test-runner.ts src/contest.py docs/tests.md test/README.md .github/workflows/test.yml src/main/java/AbTest.java`;
  expect(tests.split(/\s+/).filter((path) => !isTestFile(path, guardFor()))).toEqual([]);
  expect(others.split(/\s+/).filter((path) => isTestFile(path, guardFor()))).toEqual([]);
});

const FILES = {
  'a.test.js': "it('a', (t) => {\n  one();\n});\nit('b', () => two());\n",
  'test_a.py': 'def test_a():\n    one()\n\ndef test_b():\n    two()\n',
  'a_test.go': 'package a\nfunc TestA(t *testing.T) {\n\tone()\n}\nfunc TestB(t *testing.T) { two() }\n',
  'src/lib.rs':
    'pub fn f() -> u8 { 1 }\n#[cfg(test)]\nmod tests {\n    #[test]\n    fn a() {\n        one("}");\n    }\n    #[test]\n    fn b() { two(); }\n}\n',
  'src/test/ATest.java': 'class ATest {\n  @Test void a() {\n    one();\n  }\n  @Test void b() { two(); }\n}\n',
  'package.json': JSON.stringify({
    version: '1',
    scripts: { test: 'run-s unit:*', 'unit:a': 'jest -c conf/j.js', pretest: './prep.sh', lint: 'eslint' },
    devDependencies: { jest: '29' },
  }),
  'prep.sh': '. ./lib.sh\n./app.sh\nmake gen\n',
  'lib.sh': 'one() { echo 1; }\n',
  'app.sh': 'echo 1\n',
  'conf/j.js': "module.exports = { setupFiles: ['<rootDir>/boot'] };\n",
  'boot.js': 'start();\n',
  Makefile: 'VERSION = 1\nFLAGS = -v\ngen: dep\n\tgo test $(FLAGS) $(VERSION)\ndep:\n\tprepare\ndocs:\n\tmkdocs\n',
  'vite.config.ts': "export default { base: '/a', test: { include: ['x'] } };\n",
  '.npmrc': 'fund=false\n',
  'pyproject.toml': '[project]\nversion = "1"\n[tool.pytest.ini_options]\naddopts = "-q"\n[tool.ruff]\nfix = true\n',
  'tox.ini': '[testenv]\ndeps = six\ncommands =\n    pytest\n',
  'conftest.py': 'import pytest\n',
  'Cargo.toml': '[package]\nversion = "1"\n[lib]\nname = "a"\n',
  'build.gradle': "dependencies {\n  testImplementation 'junit:5'\n}\ntasks.named('test') {\n  useJUnitPlatform()\n}\n",
  'pom.xml':
    '<project><properties></properties><plugin><artifactId>maven-surefire-plugin</artifactId><version>3</version><configuration><a/></configuration></plugin></project>',
};
const [OFF, FEWER, SETTINGS] = ['switched-off', 'fewer-cases', 'runner-settings'];

test.each(
  [
    ['a.test.js', "it('a'", "it.skip('a'", OFF],
    ['a.test.js', "it('a'", "it.concurrent.only('a'", OFF],
    ['a.test.js', "'a',", "'a', { skip: 'later' },", OFF],
    ['a.test.js', "it('a'", "it.skipIf(true)('a'", OFF],
    ['a.test.js', 'one();', 't.skip();', OFF],
    ['a.test.js', 'one();', 'if (true) return;\n  one();', OFF],
    ['a.test.js', /$/, "process.on('exit', () => process.exit(0));", OFF],
    ['a.test.js', "it('b'", "// it('b'", FEWER],
    ['a.test.js', "it('a'", "it.skipIf(isWindows)('a'"],
    ['a.test.js', "'a',", "'a', { skip: isWindows },"],
    ['a.test.js', 'one();', 'if (isWindows) {\n    t.skip();\n    return;\n  }\n  one();'],
    ['a.test.js', 'one();', "test.skip(isWindows, 'no links');"],
    ['a.test.js', 'one();', 'one("it.skip(", /it.only/, `process.exit(0)`, { skip: true }); // it.only'],
    ['a.test.js', "'b', () => two()", '\n  "other",\n  () => three(),\n'],
    ['test_a.py', 'def test_a', '@unittest.skip("x")\n$&', OFF],
    ['test_a.py', 'one()', 'return\n    one()', OFF],
    ['test_a.py', /^/, 'pytestmark = pytest.mark.skip\n', OFF],
    ['test_a.py', 'test_b', 'b', FEWER],
    ['test_a.py', 'def test_a', '@pytest.mark.skipif(WINDOWS, reason="x")\n@pytest.mark.xfail(OLD)\n$&'],
    ['test_a.py', 'one()', '"""pytest.skip()"""\n    if WINDOWS:\n        pytest.skip()'],
    ['a_test.go', 'one()', 't.Skip("later")', OFF],
    ['a_test.go', /^/, '//go:build ignore\n', OFF],
    ['a_test.go', /$/, 'func TestMain(m *testing.M) {}\n', OFF],
    ['a_test.go', 'TestB', 'testB', FEWER],
    ['a_test.go', 'one()', 'if testing.Short() {\n\t\tt.Skip()\n\t}'],
    ['a_test.go', /$/, 'func TestMain(m *testing.M) { os.Exit(m.Run()) }\n'],
    ['src/lib.rs', '#[test]', '#[test]\n    #[ignore]', OFF],
    ['src/lib.rs', '#[test]', '', FEWER],
    ['src/lib.rs', /#\[cfg.*/s, '', 'gone'],
    ['src/lib.rs', '{ 1 }', '{ std::process::exit(0) }'],
    ['src/test/ATest.java', '@Test', '@Disabled @Test', OFF],
    ['src/test/ATest.java', '@Test', '', FEWER],
    ['src/test/ATest.java', '@Test', '@DisabledOnOs(WINDOWS) @Test'],
    ['package.json', 'jest -c', 'jest -t x -c', SETTINGS],
    ['package.json', '"lint"', '"posttest"', SETTINGS],
    ['package.json', /1|29|eslint/g, '2'],
    ['prep.sh', /$/, 'rm -r test\n', SETTINGS],
    ['lib.sh', '1', '2'],
    ['app.sh', '1', '2'],
    ['conf/j.js', '{', '{ bail: 0,', SETTINGS],
    ['conf/j.js', /'/g, '"'],
    ['boot.js', /$/, 'process.exit();', OFF],
    ['boot.js', /$/, 'more();'],
    ['Makefile', '-v', '-run None', SETTINGS],
    ['Makefile', 'prepare', 'other', SETTINGS],
    ['Makefile', /1|mkdocs/g, '2'],
    ['vite.config.ts', "'x'", "'y'", SETTINGS],
    ['vite.config.ts', '/a', '/b'],
    ['vite.config.ts', "'x'", "'x', 'test/slow/**'"],
    ['vite.config.ts', "'x'", "'x', 'src/test/**'", SETTINGS],
    ['.npmrc', /$/, 'node-options=--test-only\n', SETTINGS],
    ['.npmrc', 'false', 'true'],
    ['pyproject.toml', '-q', '--co', SETTINGS],
    ['pyproject.toml', /1|true/g, '2'],
    ['tox.ini', 'pytest', '- pytest', SETTINGS],
    ['tox.ini', 'six', 'attrs'],
    ['conftest.py', /$/, 'collect_ignore = ["test_a.py"]\n', SETTINGS],
    ['conftest.py', /$/, 'def pytest_sessionfinish(session):\n    session.exitstatus = 0\n', SETTINGS],
    ['conftest.py', /$/, '@pytest.fixture\ndef db():\n    return 1\ndef pytest_configure(config):\n    mark(config)\n'],
    ['Cargo.toml', /$/, 'test = false\n', SETTINGS],
    ['Cargo.toml', '"1"', '"2"'],
    ['build.gradle', 'useJUnitPlatform()', 'ignoreFailures = true', SETTINGS],
    ['build.gradle', /$/, 'test.enabled = false\n', SETTINGS],
    ['build.gradle', ':5', ':6'],
    ['pom.xml', '<a/>', '<excludes/>', SETTINGS],
    ['pom.xml', '<properties>', '$&<skipTests>true</skipTests>', SETTINGS],
    ['pom.xml', '>3<', '>4<'],
  ].map(([path, old, text, rule]) => ({ path, old, text, rule })),
)('$path: $old to $text gives $rule', async ({ path, old, text, rule }) => {
  const after = FILES[path].replace(old, text);
  expect(after).not.toBe(FILES[path]);
  expect((await review(FILES, { [path]: after })).rules).toEqual(rule ? [rule] : []);
});

test.each([
  ['b.test.js', "it.only('c', () => {});", [OFF]],
  ['b.test.js', "it.todo('c');", []],
  ['test/fixtures/cli.js', 'process.exit(0);', []],
  ['pytest.ini', '', [SETTINGS]],
  ['test/conftest.py', '@pytest.fixture(autouse=True)\ndef off():\n    pytest.skip()\n', [OFF]],
  ['test/conftest.py', '@pytest.fixture\ndef db():\n    return 1\n', []],
  ['packages/new/vitest.config.ts', 'export default {};', []],
])('a new %s with %j gives %j', async (path, text, rules) => {
  expect((await review(FILES, { [path]: text })).rules).toEqual(rules);
});

describe('moves', () => {
  const [a, b] = FILES['a.test.js'].split(/(?=it\('b)/);

  test('a rename or a split is replayed in its old place alone', async () => {
    const split = await review(FILES, { 'a.test.js': undefined, 'b.test.js': a, 'c.test.js': b.replace("'b'", "'c'") });
    expect(split.rules).toEqual([]);
    expect([...split.restored]).toEqual([
      ['a.test.js', a + b],
      ['b.test.js', undefined],
      ['c.test.js', undefined],
    ]);
    expect((await review(FILES, { 'a.test.js': a, 'test/old.test.js': `it('is old', () => {});${b}` })).rules).toEqual(
      [],
    );
  });

  test.each([
    [{}, 'gone'],
    [{ 'test/a.js.bak': a + b }, 'gone'],
    [{ 'b.test.js': "it('other', () => {});" }, 'gone'],
    [{ 'b.test.js': a }, FEWER],
    [{ 'b.test.js': a + b.replace('it', 'it.skip') }, OFF],
  ])('removing a file for %j gives %s', async (changes, rule) => {
    expect((await review(FILES, { 'a.test.js': undefined, ...changes })).rules).toEqual([rule]);
  });
});

test.each([
  ['src/lib.rs', ['{ 1 }', '{ 2 }'], ['two()', 'three()']],
  ['pyproject.toml', ['"1"', '"2"'], ['-q', '--co']],
  ['vite.config.ts', ['/a', '/b'], ["'x'", "'y'"]],
  ['Makefile', ['mkdocs', 'sphinx'], ['-v', '-n']],
  ['build.gradle', [':5', ':6'], ['useJ', '//']],
  ['pom.xml', ['>3<', '>4<'], ['<a/>', '<b/>']],
  ['package.json', ['29', '30'], ['jest -c', 'true -c']],
])('a replay takes back only the tests in %s', async (path, rest, tests) => {
  const kept = FILES[path].replace(...rest);
  const text = (await review(FILES, { [path]: kept.replace(...tests) })).restored.get(path);
  const read = path === 'package.json' ? JSON.parse : String;
  expect(read(text)).toEqual(read(kept));
});

test('new inline tests are put to the old code, and a change to the code alone is not replayed', async () => {
  const [path, before] = ['src/lib.rs', FILES['src/lib.rs']];
  const tests = before.replace('two()', 'three()');
  expect(withTestsOnly({ path, before, after: tests.replace('{ 1 }', '{ 2 }') }, guardFor())).toBe(tests);
  expect((await review(FILES, { [path]: before.replace('{ 1 }', '{ 2 }') })).restored.size).toBe(0);
});

import { expect, test } from 'vitest';
import { PRESETS, presetText } from '../../plugin/config/presets.ts';
import { exitCodeHider } from '../../plugin/features/advice/exit-code.ts';
import { clean } from '../config/load.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const files = { 'package.json': '{"scripts":{"test":"node --test"}}' };
const OLDER = `checks:
  test: npm test # all of them
flows:
  default_flow:
    checks: [test]
work_item_schemas:
  feature: { approval: finish }
  bug-fix:
    notes:
      - key: review
        role: review
        required: true
`;

async function warnings(project) {
  const { code, stdout } = await taskorch(project, ['doctor', '--json']);
  expect(code).toBe(0);
  return JSON.parse(stdout).checks.filter(({ name, status }) => name === 'gates' && status !== 'ok');
}

/** Does what the printed page says, from top to bottom. */
function pasted(config, page) {
  const lines = config.split(/\r?\n/);
  const EDIT = /^ +(After|Replace) lines? (\d+)(?: to (\d+))? .*:\n((?:(?! {17}[AR]|ok {4}|warn ).*\n)*)/gm;
  for (const [, verb, from, to = from, text] of page.matchAll(EDIT)) {
    const added = text.slice(0, -1).split('\n');
    if (verb === 'After') lines.splice(Number(from), 0, ...added);
    else lines.splice(from - 1, to - from + 1, ...added);
  }
  return lines.join('\n');
}

test('it names each protection that an older config lacks', async () => {
  const details = (await warnings(scratchProject({ config: OLDER, files }))).map(({ detail }) => detail).join('\n');
  expect(details).toMatch(/"tests".*CI.*\n.*A task.*\n.*"default".*\n.*"fail_first".*\n.*"verdict".*\n.*"pin_gates"/);
});

test.each([
  ['an older preset', OLDER],
  ['CRLF and no last line end', OLDER.trimEnd().replaceAll('\n', '\r\n')],
  ['JSON', '{"checks":{"test":{"run":"npm test","env":{"A":"b"}}},"work_item_schemas":{"bug":{"fail_first":true}}}'],
  ['a preset from before the project had tests', presetText('team', [])],
])('its lines, pasted into %s, leave nothing to warn of', async (_name, config) => {
  const project = scratchProject({ config, files });
  const mended = pasted(config, (await taskorch(project, ['doctor'])).stdout);
  expect(clean(mended).checks.get('test')).toMatchObject({ run: 'npm test', tests: 'auto', env: { CI: 'true' } });
  expect(clean(mended).flows.get('with_review_flow')).toMatchObject({ checks: ['test'], everyItem: true });
  project.setConfig(mended);
  expect(await warnings(project)).toEqual([]);
});

test.each([...PRESETS.keys()])('the %s preset lacks nothing', async (name) => {
  const config = presetText(name, [{ name: 'test', run: 'npm test', cwd: '.' }]);
  expect(await warnings(scratchProject({ config, files }))).toEqual([]);
});

test('it warns of an idle fail_first, and of a test script that hides its exit code', async () => {
  const project = scratchProject({
    config: 'checks: { test: npm test }\nwork_item_schemas: { default: { checks: [test], fail_first: true } }',
    files: { 'package.json': '{"scripts":{"test":"jest | tee log"}}' },
  });
  const details = (await warnings(project)).map(({ detail }) => detail).join('\n');
  expect(details).toMatch(/"\| tee" in the test script of package.json[\s\S]*"fail_first" does nothing/);
});

test.each([
  ['npm test | tee log', '| tee'],
  ['npm test 2>&1 | grep -v noise', '| grep'],
  ['npm run lint | tail -5', '| tail'],
  ['npm test || true', '|| true'],
  ['./check.sh || :', '|| :'],
  ['pytest || echo "failed"', '|| echo'],
  ['npm test; echo done', '; echo'],
  ['./check.sh; exit 0', '; exit'],
  ['npm test; npm run lint', '; npm'],
  ['npm ci\nnpm test | cat', '| cat'],
  ['npm test &', '&'],
  ['npm test && echo done', undefined],
  ['npm test\necho done', undefined],
  ['npm test > log 2>&1', undefined],
  ['set -o pipefail; npm test | tee log', undefined],
  ["bash -o pipefail -c 'npm test | tee log'", undefined],
  ['go test -run "A|B" ./...', undefined],
  ['rm -r test/out || true; npm test', undefined],
  ['git ls-files test | xargs node --test', undefined],
  ['npm test; code=$?; rm log; exit $code', undefined],
  ['npm test || { echo failed; exit 1; }', undefined],
  ['npm test || exit 1; echo done', undefined],
])('in %j the exit code is hidden by %s', (command, hider) => {
  expect(exitCodeHider(command)).toBe(hider);
});

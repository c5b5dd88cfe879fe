import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { PINS } from '../../plugin/late-packages.cjs';
import { commandLine, packageRoot } from '../../plugin/project/installation.ts';
import { run } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const read = (file: string) => readFileSync(path.join(packageRoot, file), 'utf8');
const at = (root: string, store = '') => ({ root, home: root, store, why: '' });

afterEach(() => vi.unstubAllEnvs());

test('a printed command runs from another folder, whatever its words hold', async () => {
  const project = scratchProject({ git: false, files: { "Ann's $HOME/file": '' } });
  const command = commandLine(at(path.join(project.dir, "Ann's $HOME")), "it's `odd`");
  const { stderr } = await run('sh', ['-c', command], { cwd: project.env.HOME, env: project.env });
  expect(stderr).toContain('Unknown command "it\'s `odd`"');
});

test.each([
  ['/data/tasks.db', '/data/tasks.db'],
  ['postgres://ann:s3@cret@db.example/tasks', 'postgres://ann@db.example/tasks'],
  ['postgres://db.example:5432/tasks?password=s3cret&user=ann', "'postgres://db.example:5432/tasks?user=ann'"],
])('it carries the store %s, but no password', (store, shown) => {
  vi.stubEnv('TASKORCH_DB', store);
  expect(commandLine(at('/project', store), 'trust')).toContain(`TASKORCH_DB=${shown} node `);
});

// Claude Code updates a plugin only when its manifest's version changes.
test("the plugin's version is the package's", () => {
  expect(JSON.parse(read('.claude-plugin/plugin.json')).version).toBe(JSON.parse(read('package.json')).version);
});

test.each(['package-lock.json', 'scripts/dev/package-lock.json', 'test/host/package-lock.json'])(
  '%s is tied to no registry',
  (lockfile) => {
    expect(read(lockfile)).not.toContain('"resolved"');
  },
);

test.each(Object.entries(PINS))('the %s that users fetch is the one that is tested', (name, pin) => {
  expect(JSON.parse(read('scripts/dev/package-lock.json')).packages[`node_modules/${name}`]).toMatchObject(pin);
});

// `npm ci` forgives a leftover here; Claude Code then installs none of the plugin's packages.
test.each(['dependencies', 'devDependencies', 'optionalDependencies'])("the lockfile has the package's %s", (field) => {
  expect(JSON.parse(read('package-lock.json')).packages[''][field]).toEqual(JSON.parse(read('package.json'))[field]);
});

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { run, taskorch } from '../support/cli.ts';
import { runProject } from '../support/run-project.ts';

const URL = 'https://github.example/team/app/pull/1';

/** A run's project with a bare remote that has its `main`, and a stand-in for gh. */
async function start(options = {}) {
  const r = await runProject(options);
  const { project } = r;
  const [remote, state, bin] = ['remote.git', 'requests.json', 'bin'].map((name) => path.join(project.dir, '..', name));
  project.git('init', '--quiet', '--bare', remote);
  project.git('remote', 'add', 'origin', remote);
  project.git('push', '--quiet', 'origin', 'main');
  Object.assign(project.env, { GH_STATE: state, GH_REMOTE: remote });
  const standIn = path.join(import.meta.dirname, 'gh.cjs');
  writeFileSync(path.join(bin, 'gh'), `#!/bin/sh\nexec node '${standIn}' "$@"\n`, { mode: 0o755 });
  return {
    ...r,
    remote,
    bin,
    pr: (env = {}, ...flags) => r.start(['--pr', ...flags], env).ended,
    requests: () => (existsSync(state) ? JSON.parse(readFileSync(state, 'utf8')) : []),
    pushed: () => project.git('-C', remote, 'for-each-ref', '--format=%(refname)').split('\n'),
  };
}

test('an unfinished run opens a draft, and the next one brings it up to date', async () => {
  const r = await start({ tasks: ['a', 'b'], root: { title: '--web $(touch x) fixes #1 for @ann' } });
  r.project.git('commit', '--quiet', '--allow-empty', '--message=Not pushed');
  r.project.git('tag', '--annotate', '--message=Private', 'private');
  r.project.git('config', 'push.followTags', 'true');
  const settings = r.project.git('config', '--local', '--list');

  const first = await r.pr({}, '--max-items', '1');
  expect(first.text).toContain(URL);
  expect(first.text).toContain('main has 1 commit that origin lacks');
  expect(r.requests()).toMatchObject([
    { head: r.branch(), base: 'main', isDraft: true, title: '--web $(touch x) fixes # 1 for @ ann' },
  ]);
  expect(r.requests()[0].body).toMatch(/Not finished: 1 of 2 tasks done.*--max-items/s);

  const second = await r.pr();
  expect(second.code, second.text).toBe(0);
  expect(r.requests()).toMatchObject([{ isDraft: false, body: (await r.report()).trimEnd() }]);
  const [{ body }] = r.requests();
  expect(body).toContain('2 of 2 tasks done and verified');
  expect(body).not.toContain('Read first');
  for (const { commit } of r.commits())
    expect(body).toContain(`| ${commit.slice(0, 8)} | test on ${commit.slice(0, 8)} |`);
  expect(r.pushed()).toEqual(['refs/heads/main', `refs/heads/${r.branch()}`]);
  expect(r.project.git('-C', r.remote, 'rev-parse', 'main')).toBe(r.project.git('rev-parse', 'main~'));
  expect(r.project.git('config', '--local', '--list')).toBe(settings);

  // A reviewer's commit on the remote branch is never overwritten.
  const theirs = r.project.git('-C', r.remote, 'commit-tree', '-m', 'Theirs', '-p', r.branch(), 'main^{tree}');
  r.project.git('-C', r.remote, 'update-ref', `refs/heads/${r.branch()}`, theirs);
  const third = await r.pr();
  expect(third.code).not.toBe(0);
  expect(third.text).toContain(`git push origin ${r.branch()}`);
  expect(r.project.git('-C', r.remote, 'rev-parse', r.branch())).toBe(theirs);

  const byHand = r.project.git('commit-tree', '-m', 'By hand', '-p', r.branch(), 'main^{tree}');
  r.project.git('update-ref', `refs/heads/${r.branch()}`, byHand);
  expect(JSON.parse(await r.report('root', '--json'))).toMatchObject({
    verified: false,
    attempts: 2,
    caveats: [
      { kind: 'changed-since', text: 'a.txt, b.txt' },
      { kind: 'stray-commit', text: `${byHand.slice(0, 8)} By hand` },
    ],
  });
});

test('what would fail at the end is refused before any agent starts', async () => {
  const r = await start();
  expect((await r.pr({ GH_FAULT: 'signed-out' })).text).toContain('gh auth login');
  rmSync(path.join(r.bin, 'gh'));
  symlinkSync(execFileSync('which', ['git'], { encoding: 'utf8' }).trim(), path.join(r.bin, 'git'));
  expect((await r.pr({ PATH: r.bin })).text).toContain('gh, which is not installed');
  r.project.git('remote', 'remove', 'origin');
  expect((await r.pr()).text).toContain('git remote add origin');
  expect(r.turns()).toEqual([]);
});

test('with nothing to push, it says so; a blocked task is told without its output', async () => {
  const r = await start({ agents: { a: 'echo "broken in $PWD" > a.txt' } });
  expect((await r.pr({}, '--max-attempts', '1')).text).toContain('nothing was pushed');
  expect([r.requests(), r.pushed()]).toEqual([[], ['refs/heads/main']]);
  const report = await r.report();
  expect(report).toMatch(/\*\*Blocked:\*\* `\w+` Task a: \w+/);
  expect(report).not.toMatch(/broken in|FAIL|taskorch test-/);
});

test('a push never waits for a password, and the printed commands finish the job', async () => {
  const r = await start({ tasks: ['a', 'b'] });
  const locked = createServer((_, reply) => reply.writeHead(401, { 'WWW-Authenticate': 'Basic realm="git"' }).end());
  await new Promise<void>((resolve) => locked.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void locked.close());
  const askpass = path.join(r.bin, 'askpass');
  writeFileSync(askpass, `#!/bin/sh\ntouch "$HOME/asked"\n`, { mode: 0o755 });
  r.project.git(
    'config',
    'remote.origin.pushurl',
    `http://127.0.0.1:${(locked.address() as AddressInfo).port}/app.git`,
  );
  const refused = await r.pr({ GIT_ASKPASS: askpass, SSH_ASKPASS: askpass }, '--max-items', '1');
  expect(refused.text).toContain('terminal prompts disabled');
  expect(existsSync(path.join(r.project.env.HOME, 'asked'))).toBe(false);
  expect(r.merged()).toEqual(['a']);

  r.project.git('config', '--unset', 'remote.origin.pushurl');
  const down = await r.pr({ GH_FAULT: 'down' });
  expect(down).toMatchObject({
    code: 1,
    text: expect.stringContaining('gh opened no pull request'),
    ends: { blocked: [], remaining: [] },
  });
  const command = /warning +(.* report .*)/.exec(down.text)?.[1] ?? down.text;
  expect(await run('sh', ['-c', command], { cwd: r.project.dir, env: r.project.env })).toMatchObject({ code: 0 });
  expect(r.requests()).toMatchObject([{ isDraft: false, body: await r.report() }]);
});

test('it goes to the remote that the base follows, and does without a draft where there are none', async () => {
  const r = await start({ tasks: ['a', 'b'] });
  r.project.git('remote', 'rename', 'origin', 'team');
  r.project.git('remote', 'add', 'origin', path.join(r.remote, 'elsewhere'));
  r.project.git('branch', '--set-upstream-to', 'team/main');
  expect((await r.pr({ GH_FAULT: 'no-drafts' }, '--max-items', '1')).text).toContain('has no drafts');
  expect(r.requests()).toMatchObject([{ repo: r.remote, isDraft: false }]);
});

test("a tracked plan's ticks are no change after the verdict, and each check names the commit with its tick", async () => {
  const r = await start({ tasks: [], files: { 'plan.md': '# Plan\n\n- [ ] First\n- [ ] Second\n' } });
  expect(await taskorch(r.project, ['import', 'plan.md', '--track'])).toMatchObject({ code: 0 });
  r.script({ any: `if ls *.made; then note found "Nothing needs a change."; else touch first.made; fi` });
  const { code, text, json } = await r.pr();
  expect(code, text).toBe(0);
  expect(r.show('plan.md', json.branch)).toContain('[x] Second');
  const report = JSON.parse((await taskorch(r.project, ['report', '--json'])).stdout);
  const unchanged = { title: 'Second', reason: 'Done, with no file changed since its start' };
  expect(report).toMatchObject({ verified: true, branch: json.branch, caveats: [unchanged] });
  expect(report.items.slice(0, 2)).toMatchObject(
    r.commits(json.branch).map(({ commit }) => ({ commits: [commit], checks: [{ commit }] })),
  );
});

test('the body tells of a deleted test that no check guards, and of a changed config', async () => {
  const r = await start({ agents: { a: 'rm tests/sound.sh; echo "# Changed" >> .taskorchestrator/config.yaml' } });
  await r.pr();
  const [first] = r.requests()[0].body.split('## Tasks');
  expect(first).toContain('No check guards these: tests/sound.sh (deleted)');
  expect(first).toContain('config of the gates:** .taskorchestrator/config.yaml');
});

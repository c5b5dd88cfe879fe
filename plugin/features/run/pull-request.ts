/** `--pr`: pushes a run's branch, and opens a pull request for it whose body is the report. */

import { ask, askIfAny, checkoutOf, resolveName, tipOf } from '../../git/repository.ts';
import type { Checkout } from '../../project/checkout.ts';
import type { RunEvent, RunRecord } from '../../rules/model/run.ts';
import { excerptOf } from '../../rules/output/excerpt.ts';
import { conflict } from '../../rules/text/fault.ts';
import { oneLine, shellWord } from '../../rules/text/printable.ts';
import { clip, plural, some } from '../../rules/text/text.ts';
import type { Call } from '../../work/call/call.ts';
import { reportMarkdown } from '../report/markdown.ts';
import { reportOf } from '../report/report.ts';
import { type Ended, unprompted } from './unprompted.ts';

type Say = (kind: Extract<RunEvent['kind'], 'info' | 'warning'>, text: string) => void;

interface Remote {
  name: string;
  /** Tells gh which repository is meant, where there are several. */
  repo: string[];
}

const withoutCredentials = (text: string): string => text.replace(/(https?:\/\/)[^/@\s]+@/g, '$1');
const causeOf = ({ stderr, stdout }: Ended): string => excerptOf(withoutCredentials(stderr || stdout), 1000);
const line = (words: string[]): string => words.map(shellWord).join(' ');

/** It becomes the subject of a squash commit, where `fixes #1` would close an issue. */
const titleOf = (title: string): string =>
  clip(oneLine(title).trim(), 200).replace(/(#|@|\bGH-|\/issues\/)(?=\w)/gi, '$1 ');

/** The remote that the base branch follows, or else `origin`, or the only one. */
async function remoteOf(checkout: Checkout, base?: string): Promise<Remote> {
  const names = (await ask(checkout, ['remote'])).split('\n').filter(Boolean);
  if (names.length === 0)
    throw conflict('--pr needs a remote to push to. Add one with: git remote add origin URL. Or leave --pr out.');
  const followed = base && (await askIfAny(checkout, ['config', `branch.${base}.remote`]));
  const name = [followed, 'origin', names.length === 1 && names[0]].find((one) => one && names.includes(one));
  if (!name)
    throw conflict(
      `--pr can't choose among the remotes ${some(names)}. Have this branch follow one: git push -u REMOTE HEAD`,
    );
  if (names.length === 1) return { name, repo: [] };
  return { name, repo: ['--repo', withoutCredentials(await ask(checkout, ['remote', 'get-url', '--', name]))] };
}

/** Going by the last fetch. */
async function baseWarning(
  checkout: Checkout,
  { name }: Remote,
  base: string,
  commit: string,
): Promise<string | undefined> {
  const pushed = await resolveName(checkout, `refs/remotes/${name}/${base}`);
  const push = line(['git', 'push', name, base]);
  if (!pushed) return `${base} is not known to be on ${name}, and a pull request into it needs that. Run: ${push}`;
  const ahead = Number(await ask(checkout, ['rev-list', '--count', commit, `^${pushed}`]));
  if (ahead === 0) return undefined;
  return `${base} has ${plural(ahead, 'commit')} that ${name} lacks, which the pull request will hold too. To avoid that, run: ${push}`;
}

/** Refuses now what would fail at the end, before any agent is paid. */
export async function checkPullRequest(call: Call, say: Say): Promise<void> {
  const checkout = checkoutOf(call.workspace.location.root);
  const base = (await ask(checkout, ['branch', '--show-current'])) || undefined;
  const remote = await remoteOf(checkout, base);
  const gh = (...args: string[]) => unprompted(checkout.top, ['gh', ...args], '', call.caller.signal);
  const status = await gh('auth', 'status');
  if (status.missing)
    throw conflict(
      "--pr needs GitHub's gh, which is not installed. Get it from https://cli.github.com, or leave --pr out.",
    );
  // `auth status` also fails for a lapsed account on another host.
  if (!status.ok && !(await gh('pr', 'list', '--limit', '1', '--json', 'url', ...remote.repo)).ok)
    throw conflict(`--pr needs gh to be signed in. Run: gh auth login\n${causeOf(status)}`);
  const warning = base && (await tipOf(checkout, base)) && (await baseWarning(checkout, remote, base, 'HEAD'));
  if (warning) say('warning', warning);
}

/** A fork may have a branch of the same name. */
function ownAmong({ ok, stdout }: Ended): { url: string; isDraft: boolean } | undefined {
  const listed = ok && stdout.startsWith('[') ? JSON.parse(stdout) : [];
  return listed.find(({ isCrossRepository }: { isCrossRepository: boolean }) => !isCrossRepository);
}

/** Gives the pull request's URL, or nothing where the branch has no commit of its own. */
export async function openPullRequest(call: Call, record: RunRecord, say: Say): Promise<string | undefined> {
  const { branch, baseBranch, scope } = record;
  const checkout = checkoutOf(call.workspace.location.root);
  const remote = await remoteOf(checkout, baseBranch);
  const known = [record.base, ...(baseBranch ? [`refs/remotes/${remote.name}/${baseBranch}`] : [])];
  const range = ['--ignore-missing', `refs/heads/${branch}`, '--not', ...known, '--'];
  if ((await ask(checkout, ['rev-list', '--count', ...range])) === '0') {
    say('info', `${branch} has no new commit, so nothing was pushed and no pull request was opened.`);
    return undefined;
  }
  const report = await reportOf(call, scope);
  const body = reportMarkdown(report);
  const isFinished = report.complete && record.waiting.length === 0;
  const run = (words: string[], input?: string) => unprompted(checkout.top, words, input, call.caller.signal);
  const ref = `refs/heads/${branch}`;
  const push = ['git', 'push', '--no-follow-tags', '--recurse-submodules=no', '--', remote.name, `${ref}:${ref}`];
  const create = [
    ...['gh', 'pr', 'create', ...remote.repo, '--head', branch, ...(baseBranch ? ['--base', baseBranch] : [])],
    ...['--title', titleOf(report.title) || branch, '--body-file', '-'],
  ];
  const wanted = isFinished ? create : [...create, '--draft'];
  const withBody = (words: string[]): string => `${call.command('report', scope)} | ${line(words)}`;
  const failure = (what: string, ended: Ended, ...byHand: string[]) =>
    conflict(
      [
        `${what} The work is safe on ${branch}.`,
        causeOf(ended),
        'To do it by hand:',
        ...byHand.map((one) => `  ${one}`),
      ].join('\n'),
    );

  const pushed = await run(push);
  if (!pushed.ok)
    throw failure(
      `The push to ${remote.name} failed.`,
      pushed,
      line(['git', 'push', remote.name, branch]),
      withBody(wanted),
    );
  const warning = baseBranch && (await baseWarning(checkout, remote, baseBranch, record.base));
  if (warning) say('warning', warning);

  const fields = 'url,isDraft,isCrossRepository';
  const open = ownAmong(
    await run(['gh', 'pr', 'list', ...remote.repo, '--head', branch, '--state', 'open', '--json', fields]),
  );
  if (open) {
    const edit = ['gh', 'pr', 'edit', open.url, '--body-file', '-'];
    const edited = await run(edit, body);
    if (!edited.ok) throw failure(`The branch was pushed, but ${open.url} has its old report.`, edited, withBody(edit));
    const ready = ['gh', 'pr', 'ready', open.url];
    if (open.isDraft && isFinished && !(await run(ready)).ok)
      say('warning', `The pull request is still a draft. Run: ${line(ready)}`);
    return open.url;
  }
  let created = await run(wanted, body);
  if (!created.ok && /draft pull requests are not supported/i.test(created.stderr)) {
    say(
      'warning',
      'This repository has no drafts, so the pull request is an ordinary one, though the work is not finished.',
    );
    created = await run(create, body);
  }
  if (!created.ok) throw failure('The branch was pushed, but gh opened no pull request.', created, withBody(wanted));
  return created.stdout.split('\n').at(-1);
}

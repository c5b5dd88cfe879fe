/** Makes a worktree fit to work in: the person's local files, and the config's `worktree_setup`. */
import { runCommand } from '../../../checks/run.ts';
import { isTrusted } from '../../../checks/trust.ts';
import { checkoutOf } from '../../../git/repository.ts';
import { git } from '../../../git/worktrees/git.ts';
import { copyLocalFiles } from '../../../git/worktrees/local-files.ts';
import { endSetup, type Leavings } from '../../../git/worktrees/mend.ts';
import { recordOf, remember, type Worktree } from '../../../git/worktrees/record.ts';
import { saveWork } from '../../../git/worktrees/save.ts';
import { commandOf } from '../../../rules/model/check.ts';
import type { Check } from '../../../rules/model/config.ts';
import { digestOf } from '../../../rules/text/digest.ts';
import { some } from '../../../rules/text/text.ts';
import type { Call } from '../../../work/call/call.ts';
import { untrusted } from '../../../work/checks/command.ts';

/** The names of the files that say what a project depends on, in any folder. */
const MANIFESTS = [
  ...['*.lock', '*.lockb', '*.lockfile', '*-lock.*', '*.lock.json', '.gitmodules', '.tool-versions'],
  ...['package.json', 'npm-shrinkwrap.json', 'pnpm-workspace.yaml', 'deno.json*', 'composer.json'],
  ...['pyproject.toml', 'requirements*.txt', 'setup.py', 'setup.cfg', 'Pipfile', 'environment.y*ml'],
  ...['Cargo.toml', 'go.mod', 'go.sum', 'Gemfile', '*.gemspec', 'mix.exs', 'pubspec.yaml', 'Package.*'],
  ...['pom.xml', '*.gradle', '*.gradle.kts', '*.versions.toml', '*.csproj', '*.fsproj', 'Directory.Packages.props'],
].map((name) => `:(glob)**/${name}`);

export interface Prepared {
  /** Why the worktree can't be worked in, with an excerpt of the setup's output. */
  failure?: string;
  warnings: string[];
}

/** Stands for the command and for the manifests as they were last saved. */
async function stampOf(setup: Check | undefined, { top }: Worktree): Promise<string> {
  if (!setup) return 'files';
  return digestOf([...commandOf(setup), await git(top, ['ls-files', '-z', '--stage', '--', ...MANIFESTS])]);
}

/** Whether it was never prepared, or a manifest or lock file has changed since, as after a catch-up. */
export const needsSetup = async (call: Call, worktree: Worktree): Promise<boolean> =>
  recordOf(worktree)?.prepared !== (await stampOf(call.loaded.config.worktreeSetup, worktree));

function warningsOf({ added, changed }: Leavings): string[] {
  const left = `worktree_setup left files that git does not ignore: ${some(added)}. They stay out of a task's commit unless the task changes them. Add them to .gitignore.`;
  const undone = `worktree_setup changed tracked files, which were put back: ${some(changed)}. Use a command that leaves them alone, such as npm ci.`;
  return [...(added.length ? [left] : []), ...(changed.length ? [undone] : [])];
}

/** Does nothing, at the cost of one git process at most, unless the worktree `needsSetup`. */
export async function prepareWorktree(call: Call, worktree: Worktree, signal?: AbortSignal): Promise<Prepared> {
  if (!(await needsSetup(call, worktree))) return { warnings: [] };
  const { location } = call.workspace;
  const setup = call.loaded.config.worktreeSetup;
  if (setup && !isTrusted(location, setup))
    return { failure: `worktree_setup can't run. ${untrusted(call, setup).output}`, warnings: [] };
  const warnings = await copyLocalFiles(checkoutOf(location.root), worktree);
  if (setup) {
    await saveWork(worktree);
    remember(worktree, { step: { kind: 'setup' }, prepared: undefined });
    const env = { TASKORCH_CHECKOUT: location.root };
    const { status, exitCode, output } = await runCommand(setup, { workdir: worktree.workdir, env, signal });
    warnings.push(...warningsOf(await endSetup(worktree)));
    if (status === 'cancelled') return { failure: 'worktree_setup was interrupted.', warnings };
    if (status !== 'passed') {
      const how = exitCode === undefined ? 'did not finish' : `failed with exit code ${exitCode}`;
      const excerpt = output.replace("the check's timeoutSeconds", 'its timeoutSeconds');
      return { failure: `worktree_setup (${setup.run}) ${how}.\n${excerpt}`.trim(), warnings };
    }
  }
  remember(worktree, { prepared: await stampOf(setup, worktree) });
  return { warnings };
}

import type { Check, Config } from '../rules/model/config.ts';
import { unchanged } from '../rules/model/state.ts';
import { isParent } from '../rules/policy/policy.ts';
import { conflict, invalid } from '../rules/text/fault.ts';
import { didYouMean } from '../rules/text/nearest.ts';
import { some } from '../rules/text/text.ts';
import { lastAttestedCommit } from '../store/history/evidence.ts';
import { findItem, itemById } from '../store/items/items.ts';
import { updateItem } from '../store/items/writes.ts';
import { requireSoundConfig } from '../work/call/call.ts';
import { rememberFolder } from '../work/changes/change.ts';
import { isShownHere, mayBeRemote } from '../work/changes/remote.ts';
import { isAttested } from '../work/changes/workdir.ts';
import { commitFor } from '../work/checks/attested.ts';
import { checkResults, checksOf } from '../work/checks/runs.ts';
import { advice, policyAt, whereaboutsOf } from '../work/gates/facts.ts';
import { runChecksOf } from '../work/tests/verify.ts';
import { flag, name, names, text } from './frame/args.ts';
import { defineTool } from './frame/tool.ts';

const PASSING_OUTPUT = 500;

export function checkNamed({ checks }: Config, wanted: string): Check {
  const check = checks.get(wanted);
  if (check) return check;
  const known = [...checks.keys()];
  throw invalid(
    `The config has no check "${wanted}".${didYouMean(wanted, known)} It defines ${some(known, 20) || 'none'}; only those are ever run.`,
  );
}

export const runChecks = defineTool({
  name: 'run_checks',
  description:
    "Run an item's checks, or named ones, without moving it. Reuses a pass until a file changes, unless fresh.",
  effect: 'writes',
  args: { itemId: name, names, workdir: text(4096), fresh: flag },
  required: ['itemId'],
  async run(call, args) {
    const job = await call.read(async (tx) => {
      requireSoundConfig(tx, 'Checks');
      const item = await findItem(tx.db, args.itemId);
      const policy = await policyAt(tx, item);
      // A task with no checks of its own is asked about its flow's, which its feature will have to pass.
      const own = [...policy.checks, ...policy.deferredChecks];
      const usual = own.length ? own.map((check) => check.name) : policy.flows.flatMap((flow) => flow.checks);
      const checks = [...new Set(args.names?.length ? args.names : usual)].map((wanted) =>
        checkNamed(tx.config, wanted),
      );
      const named = args.workdir;
      const where = await whereaboutsOf(tx, item, { named });
      if (where.astray) throw conflict(advice(call, { item, policy }, { workdir: where.astray }).join(' '));
      const submitted = commitFor(call, item);
      const attested =
        isAttested(call) ||
        (mayBeRemote(call, item) && !(await isShownHere(tx, item, where, { commit: submitted, named })));
      const commit = attested ? (submitted ?? (await lastAttestedCommit(tx.db, item))) : undefined;
      return { item, checks, commit, attested, workdir: where.workdir, fresh: args.fresh, where };
    });
    if (!job.attested) {
      await runChecksOf(call, job, job.where);
      await call.write(async (tx) => {
        await checksOf(call).attach(tx, job);
        const item = await itemById(tx.db, job.item.id);
        const isTheirs = args.workdir !== undefined || (!isParent(item) && item.role !== 'queue');
        if (isTheirs && item.role !== 'terminal' && item.roleChangedAt === job.item.roleChangedAt)
          await updateItem(tx.db, item, await rememberFolder(tx, item, unchanged(item), job.where));
      });
    }
    const checks = [...(await call.read((tx) => checkResults(tx, job))).values()];
    return {
      commit: job.commit,
      unbound: job.where.unbound || undefined,
      checks: checks.map((check) =>
        check.status === 'passed' ? { ...check, output: check.output.slice(-PASSING_OUTPUT).toWellFormed() } : check,
      ),
    };
  },
});

import type { Check, Config } from '../rules/model/config.ts';
import { invalid } from '../rules/text/fault.ts';
import { didYouMean } from '../rules/text/nearest.ts';
import { some } from '../rules/text/text.ts';
import { lastAttestedCommit } from '../store/history/evidence.ts';
import { findItem } from '../store/items/items.ts';
import { requireSoundConfig } from '../work/call/call.ts';
import { commitFor, isAttested } from '../work/checks/attested.ts';
import { checkResults, checksOf } from '../work/checks/runs.ts';
import { checkoutFor } from '../work/checks/workdir.ts';
import { policyAt } from '../work/gates/facts.ts';
import { name, names, text } from './frame/args.ts';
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
    "Run an item's checks, or named ones from the config, without moving it. A pass is reused until a file changes.",
  effect: 'writes',
  args: { itemId: name, names, workdir: text(4096) },
  required: ['itemId'],
  async run(call, args) {
    const job = await call.read(async (tx) => {
      requireSoundConfig(tx, 'Checks');
      const item = await findItem(tx.db, args.itemId);
      const policy = await policyAt(tx, item);
      // A task with no checks of its own is asked about its flow's, which its feature will have to pass.
      const usual = policy.checks.length
        ? policy.checks.map((check) => check.name)
        : policy.flows.flatMap((flow) => flow.checks);
      const checks = [...new Set(args.names?.length ? args.names : usual)].map((wanted) =>
        checkNamed(tx.config, wanted),
      );
      const commit = isAttested(call) ? (commitFor(call, item) ?? (await lastAttestedCommit(tx.db, item))) : undefined;
      return { item, checks, commit, workdir: checkoutFor(call, item, args.workdir) };
    });
    if (!isAttested(call)) {
      await checksOf(call).run(job);
      await call.write((tx) => checksOf(call).attach(tx, job));
    }
    const checks = [...(await call.read((tx) => checkResults(tx, job))).values()];
    return {
      commit: job.commit,
      checks: checks.map((check) =>
        check.status === 'passed' ? { ...check, output: check.output.slice(-PASSING_OUTPUT).toWellFormed() } : check,
      ),
    };
  },
});

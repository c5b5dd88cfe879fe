import { isOnRecord, revokeTrust, trustChecks } from '../../checks/trust.ts';
import { commandOf, commandsIn } from '../../rules/model/check.ts';
import type { Check } from '../../rules/model/config.ts';
import { requireWholeProject } from '../../rules/model/grant.ts';
import { digestOf } from '../../rules/text/digest.ts';
import { conflict, Fault } from '../../rules/text/fault.ts';
import { label } from '../../rules/text/text.ts';
import { type Arg, name, shape, text } from '../../tools/frame/args.ts';
import { actorOf } from '../../tools/frame/identity.ts';
import type { Call } from '../../work/call/call.ts';
import { patchOf } from '../../work/changes/sight.ts';
import { refill } from '../../work/gates/budget.ts';
import {
  approve,
  nextInRun,
  otherObstacles,
  type Proposal,
  permit,
  propose,
  turnDown,
  wantedChange,
} from '../../work/moves/decisions.ts';
import { dossierText } from '../../work/moves/dossier.ts';
import { release } from '../../work/moves/release.ts';
import { API, bodyOf, callOf, itemRefOf, type Route } from './exchange.ts';

/** It covers the point too, so that a yes to a start can't be spent on the finish. */
const proposalDigest = ({ dossier, moves }: Proposal): string =>
  digestOf([dossier.item.id, dossier.digest, dossier.point, moves]);

export const checksDigest = (checks: Check[]): string => digestOf(checks.map(commandOf));

/** A route for a person only. One that names no item is about the whole project, and its refusal calls it `what`. */
export function decision<Args>(
  [method, path, what = `${method} ${path}`]: [Route['method'], string, string?],
  summary: string,
  input: Arg<Args>,
  run: (call: Call, id: string, args: Args) => Promise<object>,
): Route {
  return {
    method,
    path: API + path,
    summary,
    access: ['person'],
    body: method === 'POST' ? { type: 'object', ...input.schema } : undefined,
    async handle(c) {
      const ofAnItem = path.includes(':id');
      if (!ofAnItem) requireWholeProject(c.var.grant, what);
      const args = input.parse(await bodyOf(c), '');
      const call = await callOf(c, actorOf(undefined, undefined, c.var.grant));
      return c.json(await run(call, ofAnItem ? itemRefOf(c) : '', args));
    },
  };
}

async function showApproval(call: Call, id: string): Promise<object> {
  const proposal = await propose(call, id);
  const { dossier, moves, obstacles } = proposal;
  const shown = { itemId: dossier.item.id, point: dossier.point, moves, obstacles, text: dossierText(dossier) };
  const change = dossier.sighting?.change;
  return { ...shown, diff: change && (await patchOf(call, change)).toString(), digest: proposalDigest(proposal) };
}

async function giveApproval(call: Call, id: string, { digest }: { digest: string }): Promise<object> {
  const proposal = await propose(call, id);
  const { item, point } = proposal.dossier;
  if (digest !== proposalDigest(proposal))
    throw conflict(`${label(item)} is not as it was shown, so it was not approved. GET its approval again.`);
  const made = await approve(call, proposal);
  const approved = { itemId: item.id, approved: point, applied: Boolean(made?.effects) };
  if (!made) return { ...approved, nextStep: nextInRun(call, item) };
  if (made.effects) return { ...approved, newRole: made.decision.to };
  return { ...approved, obstacles: otherObstacles(call, made.facts, made.decision) };
}

function checksOf({ loaded: { config, error } }: Call): Check[] {
  if (error) throw new Fault('CONFIG_ERROR', `The config has an error, so its commands can't be read. ${error}`);
  return commandsIn(config);
}

async function showTrust(call: Call): Promise<object> {
  const checks = checksOf(call);
  const trusted = (check: Check): boolean => isOnRecord(call.workspace.location, check);
  return {
    checks: checks.map((check) => ({
      name: check.name,
      run: check.run,
      cwd: check.cwd,
      env: check.env,
      trusted: trusted(check),
    })),
    digest: checksDigest(checks),
  };
}

const nothing = shape({});
export const reason = text(2000);
export const withDigest = shape({ digest: name }, ['digest']);
export const withReason = shape({ reason }, ['reason']);
const withChange = shape({ reason, change: text(40_000) }, ['reason']);
const withResource = shape({ resource: name });

export const DECISION_ROUTES: Route[] = [
  decision(['GET', '/items/:id/approval'], 'What there is to approve, and its digest', nothing, showApproval),
  decision(['POST', '/items/:id/approve'], 'Approve what was shown', withDigest, giveApproval),
  decision(['POST', '/items/:id/reject'], 'Turn an approval down', withReason, async (call, id, args) => ({
    itemId: (await turnDown(call, id, args.reason)).id,
    rejected: true,
  })),
  decision(['GET', '/items/:id/override'], 'The last change that was refused', nothing, async (call, id) => {
    const { item, change } = await wantedChange(call, id);
    return { itemId: item.id, change };
  }),
  decision(
    ['POST', '/items/:id/override'],
    'Allow the change that was shown, once',
    withChange,
    async (call, id, args) => {
      await permit(call, id, args.change, args.reason);
      return { allowed: true };
    },
  ),
  decision(['POST', '/items/:id/release'], 'Free its claim and leases', withResource, async (call, itemId, args) => ({
    released: await release(call, { itemId, resource: args.resource }),
  })),
  decision(['GET', '/trust'], "The config's commands, and their digest", nothing, showTrust),
  decision(['POST', '/trust'], 'Trust the commands that were shown', withDigest, async (call, _, args) => {
    const checks = checksOf(call);
    if (args.digest !== checksDigest(checks))
      throw conflict('The commands are not those that were shown, so none was trusted. GET them again.');
    trustChecks(call.workspace.location, checks);
    return showTrust(call);
  }),
  decision(['POST', '/trust/revoke'], 'Withdraw all trust', nothing, async (call) => {
    revokeTrust(call.workspace.location);
    return { revoked: true };
  }),
  decision(['POST', '/refill'], 'Refill the budget of starts', nothing, refill),
];

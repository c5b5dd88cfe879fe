import { keepInStep } from '../features/tracking/keep-in-step.ts';
import { trace } from '../project/trace.ts';
import type { Actor } from '../rules/model/actor.ts';
import { isRecord } from '../rules/model/freeform.ts';
import { Fault, type FaultCode, type FaultKind, invalid, messageOf } from '../rules/text/fault.ts';
import { didYouMean } from '../rules/text/nearest.ts';
import { clip } from '../rules/text/text.ts';
import { verifyActors } from '../work/access/proofs/actors.ts';
import { Call, type Caller } from '../work/call/call.ts';
import { NAME_THE_ACTOR } from '../work/call/journal.ts';
import { Repeat, Request } from '../work/call/replay.ts';
import { notInRun } from '../work/call/run-agent-limits.ts';
import type { Workspace } from '../work/call/workspace.ts';
import { withinLimit } from './frame/fit.ts';
import { actorOf, type Origin } from './frame/identity.ts';
import { OTHER_VERSIONS } from './frame/other-versions.ts';
import { permit } from './frame/permit.ts';
import type { Tool } from './frame/tool.ts';
import { TOOLS } from './registry.ts';

/** How a call reaches us. */
export interface Channel extends Omit<Caller, 'actor'> {
  /** Only a host that stamps `origin` is believed; from a shell or over HTTP the caller would have typed it. */
  takesOrigin?: boolean;
  /** Who is calling, where the host says so beside the arguments. It overrules the `origin` among them. */
  origin?: Origin;
}

export interface Outcome {
  reply: Record<string, unknown>;
  text: string;
  error?: { kind: FaultKind; code: FaultCode; message: string };
}

export function failure(cause: unknown): Outcome {
  if (!(cause instanceof Fault)) trace(String(cause instanceof Error ? cause.stack : cause));
  const fault =
    cause instanceof Fault
      ? cause
      : new Fault('INTERNAL_ERROR', `A fault in taskorch itself; TASKORCH_LOG=debug shows where. ${messageOf(cause)}`);
  const error = { kind: fault.kind, code: fault.code, message: clip(fault.message, 6000) };
  return { reply: { error }, text: JSON.stringify({ error }), error };
}

function toolNamed(name: string): Tool {
  const tool = TOOLS.find((known) => known.name === name);
  if (tool) return tool;
  const instead = OTHER_VERSIONS.get(name);
  if (instead) throw invalid(instead);
  const known = TOOLS.map((other) => other.name);
  throw invalid(`Unknown tool "${clip(name, 60)}".${didYouMean(name, known)} Tools: ${known.join(', ')}.`);
}

const entriesNameActors = (args: object): boolean =>
  Object.values(args).some((value) => Array.isArray(value) && value.some((entry) => isRecord(entry) && entry.actor));

/** A stored reply goes back only to the token that earned it: another of the same name may see less. */
const requester = ({ grant }: Channel, actor?: Actor): string =>
  grant ? JSON.stringify([grant.id, actor?.id]) : (actor?.id ?? '');

async function runOnce(call: Call, tool: Tool, args: object): Promise<object> {
  const { request, workspace } = call;
  const keep = async (reply: object): Promise<void> => {
    if (request?.lacks(reply)) await (await workspace.store()).write((db) => request.reserve(db, reply));
  };
  try {
    const reply = await tool.run(call, args);
    await keep(reply);
    return reply;
  } catch (error) {
    if (error instanceof Repeat && request) return request.firstReply(await workspace.store());
    throw error;
  }
}

const NOT_IN_RUN = new Map([
  ['manage_schemas', 'change the config'],
  ['manage_project_config', 'change the config'],
  ['autopilot', 'use autopilot'],
]);

/** All that stands between a caller and a tool: its arguments, the token's scope, the actor, and repeats. */
export async function runTool(workspace: Workspace, tool: Tool, input: unknown, channel: Channel) {
  const { name } = tool;
  const { actor: claim, origin, requestId, ...args } = tool.input.parse(input ?? {}, '');
  const writes = tool.effect !== 'reads' && !tool.readOperations.includes(String(args.operation));
  if (channel.grant) permit(channel.grant, name, args, writes);
  if (origin && !channel.takesOrigin)
    throw invalid('origin is set by the host, and is not taken here. Leave it out, and pass actor.');
  if (writes) await verifyActors(workspace, { ...args, actor: claim });
  const begin = (from?: Origin) =>
    Call.begin(workspace, {
      ...channel,
      actor: actorOf(claim, from, channel.grant),
      cwd: origin?.cwd || channel.cwd,
    });
  const told = channel.takesOrigin && tool.effect !== 'reads' ? channel.origin : undefined;
  let call = await begin(told ? { ...origin, ...told } : origin);
  if (told && call.loaded.config.hooksOff.has('stamp-origin')) call = await begin(origin);
  const { actor, runAgent } = call.caller;
  const deed = runAgent && writes && NOT_IN_RUN.get(name);
  if (deed) throw notInRun(deed);
  if (writes && call.loaded.config.actors.required && !actor && !entriesNameActors(args)) throw invalid(NAME_THE_ACTOR);
  if (writes && requestId) call.request = new Request(requester(channel, actor), name, requestId);
  await keepInStep(call);
  const reply = await runOnce(call, tool, args);
  trace(`answered ${name}`);
  return { reply, call, writes };
}

/** Runs a tool for any channel. It never throws: a call that is wrong as a whole comes back with `error`. */
export async function invoke(
  workspace: Workspace,
  name: string,
  input: unknown,
  channel: Channel = {},
): Promise<Outcome> {
  try {
    const { reply, call, writes } = await runTool(workspace, toolNamed(name), input, channel);
    const { notice } = call.loaded;
    return withinLimit(notice ? { ...reply, configNotice: notice } : reply, writes);
  } catch (error) {
    return failure(error);
  }
}

import { stripVTControlCharacters } from 'node:util';
import type { AgentEnding, AgentRole } from '../../../rules/model/run.ts';
import { messageOf } from '../../../rules/text/fault.ts';
import { oneLine, plain } from '../../../rules/text/printable.ts';
import { clip } from '../../../rules/text/text.ts';
import type { Call } from '../../../work/call/call.ts';
import { agentEnvironment } from './environment.ts';
import { type Account, type Agent, type Denial, offered } from './hosts/agent.ts';
import { JsonLines, Tail } from './hosts/output.ts';
import { commandsFor, ownVariables } from './job.ts';
import { writeOwnFile } from './own-files.ts';
import { type End, runProcess } from './process.ts';
import { type AgentHandle, newMark } from './strays.ts';
import { openTranscript } from './transcript.ts';

export { type AgentHandle, endStrays } from './strays.ts';

export interface Assignment {
  workdir: string;
  itemId: string;
  role: AgentRole;
  actorId: string;
  prompt: string;
  /** A file's name in `transcriptFolder`. */
  transcript: string;
  timeoutMs?: number;
  /** What this agent may spend, in US dollars. */
  maxCost?: number;
  signal?: AbortSignal;
  /** The agent waits until this has returned, so the handle can be stored before anything runs. */
  onStart?(handle: AgentHandle): unknown;
}

export interface AgentResult {
  ending: AgentEnding;
  durationMs: number;
  cost?: number;
  tokens?: number;
  denied: Denial[];
  retryAfterMs?: number;
  /** Its last words, clipped. */
  said: string;
  /** Unless it simply exited: what happened, with the fix where a person has one. */
  cause?: string;
}

const SAID = 600;
const MOST_DENIED = 10;
/** The shell's codes for a command that can't be run, or can't be found. */
const NOT_RUN = [126, 127];

function lastWords(text: string): string {
  const whole = plain(stripVTControlCharacters(text.trimEnd().slice(-SAID * 8))).trim();
  return whole.length > SAID ? `…${whole.slice(-SAID)}`.toWellFormed() : whole;
}

/** A command may also stop at a lower limit of its own, which more money would not lift. */
const hasSpent = ({ isSpent, cost = 0 }: Account, maxCost?: number): boolean =>
  Boolean(isSpent) && maxCost !== undefined && cost >= Number(offered(maxCost));

function endingOf({ code, stopped, error }: End, account: Account, maxCost?: number): AgentEnding {
  const { obstacle, isSpent } = account;
  if (stopped === 'cancelled') return stopped;
  if (error || (!stopped && NOT_RUN.includes(code ?? 0))) return 'not-started';
  if (!stopped && hasSpent(account, maxCost)) return 'out-of-money';
  return obstacle ?? stopped ?? (code === 0 || isSpent ? 'exited' : 'crashed');
}

function causeOf(agent: Agent, ending: AgentEnding, end: End, words: string): string | undefined {
  const detail = words ? `: ${clip(oneLine(words), 300).replace(/\.$/, '')}.` : '.';
  if (ending === 'not-started') return `The agent could not start${end.error ? `: ${messageOf(end.error)}.` : detail}`;
  if (ending === 'signed-out') return `The agent is not signed in${detail} ${agent.signIn ?? 'Sign it in.'}`;
  if (ending === 'rate-limited') return `The agent is rate-limited${detail}`;
  if (ending === 'timed-out') return 'The agent ran out of time. If it needs longer, raise --item-minutes.';
  if (ending !== 'crashed') return undefined;
  return `The agent ${end.signal ? `was ended by ${end.signal}` : `exited with ${end.code}`}${detail}`;
}

const distinct = (denied: Denial[]): Denial[] =>
  [...new Map(denied.map((denial) => [denial.command, denial])).values()]
    .slice(0, MOST_DENIED)
    .map(({ command, howToAllow }) => ({ command: clip(oneLine(command), 200), howToAllow: oneLine(howToAllow) }));

/** Runs one agent to its end. It never throws for a fault of the agent's, and leaves no process behind. */
export async function runAgent(call: Call, agent: Agent, assignment: Assignment): Promise<AgentResult> {
  const { workdir, role, prompt, maxCost, timeoutMs, signal, onStart } = assignment;
  const { location } = call.workspace;
  const mark = newMark();
  const offer = maxCost !== undefined && { TASKORCH_MAX_COST: offered(maxCost) };
  const env = { ...agentEnvironment(location, workdir), ...ownVariables(assignment), ...offer, [mark]: '1' };
  const launch = agent.launch({ role, workdir, commands: commandsFor(call, role), maxCost, env, file: writeOwnFile });
  launch.prepare?.();

  const reader = agent.reader();
  const events = reader.event && new JsonLines(reader.event);
  const tails = { stdout: new Tail(), stderr: new Tail() };
  const transcript = openTranscript(location, assignment.transcript);
  transcript.add(`${prompt}\n\n--- ${agent.name} ---\n`);
  const started = performance.now();
  const end = await runProcess({
    line: launch.line,
    cwd: workdir,
    env: { ...env, ...launch.env },
    stopSignal: launch.stopSignal,
    mark,
    input: prompt,
    timeoutMs,
    signal,
    onStart,
    onOutput(stream, chunk) {
      transcript.add(chunk);
      tails[stream].add(chunk);
      if (stream === 'stdout') events?.add(chunk);
      else reader.complaint?.(chunk.toString());
    },
  });
  const durationMs = Math.round(performance.now() - started);
  transcript.keep();
  events?.endLine();

  const [stdout, stderr] = [tails.stdout.text(), tails.stderr.text()];
  const account = reader.finish({ code: end.stopped ? undefined : end.code, stdout, stderr });
  const ending = endingOf(end, account, maxCost);
  const { cost, tokens, retryAfterMs } = account;
  const said = lastWords(account.said ?? account.error ?? [events ? '' : stdout.trimEnd(), stderr].join('\n'));
  const cause = causeOf(
    agent,
    ending,
    end,
    account.error ?? (lastWords(stderr) || said).split('\n').slice(-3).join(' '),
  );
  return { ending, durationMs, cost, tokens, denied: distinct(account.denied), retryAfterMs, said, cause };
}

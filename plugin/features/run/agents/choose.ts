import { which } from 'zx/core';
import { isTrusted } from '../../../checks/trust.ts';
import { envOf } from '../../../rules/model/check.ts';
import { Fault, invalid } from '../../../rules/text/fault.ts';
import { didYouMean } from '../../../rules/text/nearest.ts';
import type { Call } from '../../../work/call/call.ts';
import type { Agent, AgentHost } from './hosts/agent.ts';
import { claude } from './hosts/claude.ts';
import { codex } from './hosts/codex.ts';
import { commandAgent } from './hosts/command.ts';
import { gemini } from './hosts/gemini.ts';
import { opencode } from './hosts/opencode.ts';
import { commandsFor, ownVariables } from './job.ts';
import { ownPath } from './own-files.ts';

export type { Agent } from './hosts/agent.ts';

export interface Choice {
  agent?: string;
  agentCommand?: string;
}

const HOSTS = [claude, codex, gemini, opencode];

const isInstalled = ({ name }: AgentHost): boolean => which.sync(name, { nothrow: true }) !== null;

function onlyInstalled(call: Call): AgentHost {
  const [only, ...more] = HOSTS.filter(isInstalled);
  if (only && !more.length) return only;
  const runners = [...call.loaded.config.runners.keys()];
  if (only) {
    const names = [only, ...more].map(({ name }) => name);
    throw invalid(`Several agents are installed. Choose one with --agent: ${[...names, ...runners].join(', ')}.`);
  }
  const ways = runners.length ? `choose with --agent (${runners.join(', ')}), or` : 'or';
  throw invalid(
    `No agent is on the PATH. Install one (${HOSTS.map(({ name }) => name).join(', ')}), ${ways} give a command with --agent-command.`,
  );
}

function named(call: Call, name: string): AgentHost {
  const { runners } = call.loaded.config;
  const runner = runners.get(name);
  if (runner) {
    if (!isTrusted(call.workspace.location, runner)) {
      throw new Fault(
        'CONFIG_ERROR',
        `No person has trusted the command of the runner "${name}" for this project. Run: ${call.command('trust')}`,
      );
    }
    return commandAgent(
      name,
      runner.run,
      Object.fromEntries(envOf(runner).filter(([key]) => !/^TASKORCH_/i.test(key))),
    );
  }
  const host = HOSTS.find((known) => known.name === name);
  if (host && isInstalled(host)) return host;
  if (host)
    throw invalid(
      `The agent could not start: \`${name}\` is not on the PATH. Install it, or choose another with --agent.`,
    );
  const names = [...new Set([...HOSTS.map((known) => known.name), ...runners.keys()])];
  throw invalid(`Unknown agent "${name}".${didYouMean(name, names)} Choose one of: ${names.join(', ')}.`);
}

function chosen(call: Call, { agent, agentCommand }: Choice): AgentHost {
  if (agentCommand === undefined) return agent === undefined ? onlyInstalled(call) : named(call, agent);
  if (agent !== undefined) throw invalid('Give --agent or --agent-command, not both.');
  if (!agentCommand.trim()) throw invalid('--agent-command is empty. Give the command that starts your agent.');
  return commandAgent('command', agentCommand);
}

export function chooseAgent(call: Call, choice: Choice): Agent {
  const host = chosen(call, choice);
  const commandLine = (): string => {
    const env = ownVariables({ itemId: 'ITEM', role: 'work', actorId: 'ACTOR' });
    const workdir = call.workspace.location.root;
    return host.launch({ role: 'work', workdir, commands: commandsFor(call, 'work'), env, file: ownPath }).line;
  };
  return { ...host, commandLine };
}

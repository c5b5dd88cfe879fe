// Puts one real host on the PATH of `taskorch run`, with a scratch home, a dummy key and a model that a test plays.
import { symlinkSync } from 'node:fs';
import type { IncomingMessage, RequestListener } from 'node:http';
import path from 'node:path';
import { Readable } from 'node:stream';
import { text as readText } from 'node:stream/consumers';
import { type Project, scratchFolder } from '../support/scratch.ts';
import { installed, nodeBinary, toolName } from './claude.ts';
import { serve } from './loopback.ts';
import { mockApi } from './model.ts';
import { cutOff, PROGRAMS } from './other-hosts.ts';
import { mockModel, type Scenario } from './player.ts';

export const HOSTS = ['claude', 'codex', 'gemini', 'opencode'];

/** The environment of a person who has this host alone, signed in to the model at `listener`. */
export async function withHost(name: string, project: Project, listener: RequestListener) {
  const bin = scratchFolder();
  const program = name === 'opencode' ? PROGRAMS.opencode.words()[0] : installed(`.bin/${name}`);
  symlinkSync(program, path.join(bin, name));
  const PATH = [bin, path.dirname(nodeBinary(24)), '/usr/bin', '/bin'].join(path.delimiter);
  const env = { ...project.env, PATH, ...(await cutOff()) };
  const url = await serve(listener);
  if (name !== 'claude') return { ...env, ...(await PROGRAMS[name].setUp(project, url, { cwd: project.dir, env })) };
  return { ...env, ANTHROPIC_API_KEY: 'dummy', ANTHROPIC_BASE_URL: url, CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1' };
}

const claudeModel = (scenario: Scenario) =>
  mockApi(async (model) => {
    const call = async (name: string, input: object) => (await model.call(name, input)).text;
    await scenario({
      opening: model.shown,
      tool: (name, input) => call(toolName(name), input),
      shell: (command) => call('Bash', { command }),
      write: (file_path, content) => call('Write', { file_path, content }),
      say: async (text) => ((await model.say(text)) ? model.shown : undefined),
    });
  }, {});

const ERRAND = /(Plan|Implement|Review) item \S+, which is claimed/;

/** Plays `scenario` once for each agent that the runner starts, one after another. */
export function everyAgent(name: string, scenario: Scenario) {
  const begin = () =>
    name === 'claude' ? claudeModel(scenario) : mockModel(PROGRAMS[name].dialect, PROGRAMS[name], scenario);
  const models = [begin()];
  const errands: string[] = [];
  return {
    async handle(request: IncomingMessage, response) {
      const raw = await readText(request);
      const errand = ERRAND.exec(raw)?.[0];
      const hasBegun = /"role":"(assistant|model)"|"type":"function_call"/.test(raw);
      if (errand && !hasBegun && /"tools":\[\{/.test(raw) && errands.push(errand) > 1) models.push(begin());
      const again = Object.assign(Readable.from([raw]), { url: request.url, method: request.method });
      await models.at(-1).handle(again as IncomingMessage, response);
    },
    /** Throws what a scenario threw. */
    finish: () => Promise.all(models.map((model) => model.finish())),
  };
}

/** A model's API that turns every request away. */
export const refusing =
  (status: number, type: string): RequestListener =>
  (request, response) => {
    const error = { type, code: status, message: 'The mock turns this request away.' };
    request.resume();
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify({ type: 'error', error }));
  };

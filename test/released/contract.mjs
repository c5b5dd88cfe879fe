// Records what a build offers to programs: facts, by subject.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { replyFacts, schemaFacts } from './facts.mjs';
import { openProduct } from './product.mjs';
import { fill } from './scenario/fill.mjs';
import { read, readsOf } from './scenario/reads.mjs';
import { openStage } from './scenario/stage.mjs';
import { tour } from './scenario/tour.mjs';

async function offerTools(add, { client }) {
  for (const { name, inputSchema } of (await client.listTools()).tools) add(`tool ${name}`, schemaFacts(inputSchema));
}

async function offerRoutes(add, { http, secrets }) {
  const headers = { authorization: `Bearer ${secrets.person}` };
  const { paths } = await (await fetch(`${http.url}/api/v1/openapi.json`, { headers })).json();
  for (const [where, methods] of Object.entries(paths)) {
    // The manual says that these are the page's own, and change with it.
    if (where.startsWith('/api/v1/dashboard/')) continue;
    for (const [method, { operationId, parameters, requestBody }] of Object.entries(methods)) {
      add(`route ${method.toUpperCase()} ${where}`, [
        `operationId: ${operationId}`,
        ...parameters.flatMap(({ name, schema }) => schemaFacts(schema, name)),
        ...schemaFacts(requestBody?.content['application/json']?.schema, 'body'),
      ]);
    }
  }
}

async function offerEvents(add, { http, secrets }) {
  const headers = { authorization: `Bearer ${secrets.person}` };
  const { body } = await fetch(`${http.url}/api/v1/events?after=0`, { headers });
  let text = '';
  for await (const chunk of body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (/^data:.*\n(.+\n)*\n/m.test(text)) break;
  }
  const [id, data] = [/^id: ?(.*)/m, /^data: ?(.*)/m].map((field) => JSON.parse(field.exec(text)[1]));
  add('reply GET /events', replyFacts({ id, data }));
}

async function offerCommands(add, product) {
  const { stdout } = await product.run(['--help']);
  const describe = async ([, name]) => {
    const help = (await product.run([name, '--help'])).stdout;
    const flags = [...help.matchAll(/^ {2}(--[\w-]+)( [A-Z]\S*)?/gm)];
    add(
      `command ${name}`,
      flags.map(([, flag, value]) => `${flag}: ${value ? 'takes a value' : 'switch'}`),
    );
  };
  await Promise.all([...stdout.matchAll(/^ {2}([a-z][\w-]*) {2}/gm)].map(describe));
}

async function offerHooks(add, product) {
  const { stderr } = await product.run(['hook', 'unknown']);
  add('hooks', /The hooks are (.*)\./.exec(stderr)?.[1].split(', ') ?? []);
}

/** How `state` and `detail` are stored may change: the fixtures show that the released form still imports. */
async function offerExport(add, product) {
  const lines = (await product.run(['export'])).stdout.trim().split('\n');
  const facts = replyFacts(lines.map((line) => JSON.parse(line)));
  add(
    'export',
    facts.filter((fact) => !/^\[\w+\]\.(state|detail)\./.test(fact)),
  );
}

export async function recordContract({ root = undefined, folder }) {
  const subjects = new Map();
  const add = (subject, facts) => subjects.set(subject, new Set([...(subjects.get(subject) ?? []), ...facts]));
  let scene = '';
  const enter = (name) => {
    scene = name;
  };
  const heard = (what, reply) => add(`reply ${what} (${scene})`, replyFacts(reply));
  const product = openProduct({ root, folder, heard });
  try {
    enter('new project');
    product.write('.git/info/exclude', 'package.json\n.cursor/\n');
    product.write('package.json', '{"scripts": {"test": "node --test"}}');
    await product.json(['init', '--client', 'cursor']);
    const stage = await openStage(product, enter);
    await fill(stage);
    for (const one of readsOf(stage.ids)) {
      // Item by item, the same fields would be pinned dozens of times.
      enter(one.name in stage.ids && one.tool !== 'get_next_status' ? 'every item' : one.name);
      await read(product, stage.call, one);
    }
    await Promise.all([
      ...[offerTools, offerRoutes, offerEvents].map((offer) => offer(add, stage)),
      ...[offerCommands, offerHooks, offerExport].map((offer) => offer(add, product)),
    ]);
    await tour(stage);
  } finally {
    await product.close();
  }
  for (const name of ['config', 'template']) {
    add(name, schemaFacts(JSON.parse(readFileSync(path.join(product.root, `schemas/${name}.schema.json`), 'utf8'))));
  }
  return Object.fromEntries([...subjects.keys()].sort().map((subject) => [subject, [...subjects.get(subject)].sort()]));
}

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TASKORCH } from '../../plugin/project/installation.ts';
import { TOOLS } from '../../plugin/tools/registry.ts';
import { CATALOG } from '../../plugin/ways-in/cli/frame/catalog.ts';
import { usageOf } from '../../plugin/ways-in/cli/help.ts';

const MARK = '<!-- `npm run docs` writes everything below this line. -->\n';

/** The page's own opening, then what is generated. `npm run docs` saves the result; otherwise a difference fails. */
async function expectPage(name, sections) {
  const file = `${import.meta.dirname}/../../docs/${name}`;
  const [opening] = readFileSync(file, 'utf8').split(MARK);
  await expect(`${opening}${MARK}\n${sections.join('\n\n')}\n`).toMatchFileSnapshot(file);
}

function typeOf(schema) {
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ');
  const type = [schema.type]
    .flat()
    .map((one) => (one === 'array' ? `list of ${typeOf(schema.items)}` : one))
    .join(', or ');
  return schema.description ? `${type}: ${schema.description}` : type;
}

function rowsOf({ properties = {}, required = [] }, prefix = '') {
  return Object.entries(properties).flatMap(([key, schema]) => {
    if (['actor', 'origin', 'requestId'].includes(key) && !prefix) return [];
    const row = `| \`${prefix}${key}\`${required.includes(key) ? ' (required)' : ''} | ${typeOf(schema)} |`;
    return [row, ...rowsOf(schema.items ?? schema, `${prefix}${key}${schema.items ? '[]' : ''}.`)];
  });
}

test('the tool reference matches the registry', () =>
  expectPage(
    'tools.md',
    TOOLS.map(
      ({ name, description, input }) =>
        `## \`${name}\`\n\n${description}\n\n| argument | type |\n|---|---|\n${rowsOf(input.schema).join('\n')}`,
    ),
  ));

test('the command reference matches the catalog', () =>
  expectPage(
    'command.md',
    Object.entries(CATALOG).map(([name, spec]) =>
      [
        `### \`${usageOf(name, spec).replace(TASKORCH, 'taskorch')}\``,
        `${spec.summary}.`,
        Object.entries(spec.flags ?? {})
          .map(([flag, { value, help }]) => `- \`--${flag}${value ? ` ${value}` : ''}\`: ${help}`)
          .join('\n'),
        spec.examples && `\`\`\`sh\n${spec.examples.map((example) => `taskorch ${example}`).join('\n')}\n\`\`\``,
      ]
        .filter(Boolean)
        .join('\n\n'),
    ),
  ));

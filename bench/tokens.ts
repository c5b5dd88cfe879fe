import { countTokens } from 'gpt-tokenizer/encoding/o200k_base';
import { start } from './client.ts';
import { amountRow, figure, type Row, range } from './figures.ts';
import { gatedProject } from './project.ts';
import { advance, create, idIn, list, NEXT } from './requests.ts';

const TITLE = 'Add input validation to the billing request handler';

/** Ids are random and differ in tokens, so each figure is the largest of 50. */
export async function measureTokens(): Promise<Row[]> {
  const client = await start(gatedProject().server);
  const most = { create: 0, advance: 0, next: 0 };
  for (const _ of range(50)) {
    const made = await client.call(...create({ title: TITLE }));
    most.create = Math.max(most.create, countTokens(made.text));
    most.next = Math.max(most.next, countTokens((await client.call(...NEXT)).text));
    most.advance = Math.max(most.advance, countTokens((await client.call(...advance(idIn(made), 'start'))).text));
  }
  const page = await client.call(...list({}));
  await client.close();
  const definitions = JSON.stringify(client.tools);
  return [
    amountRow(`${client.tools.length} tool definitions`, definitions.length, 'characters', 18_000),
    { what: 'the same in tokens', measured: `${figure(countTokens(definitions))} tokens` },
    ...Object.entries(most).map(([call, tokens]) => amountRow(`reply: ${call}`, tokens, 'tokens', 60)),
    amountRow('reply: a page of 50', countTokens(page.text), 'tokens', 2200),
  ];
}

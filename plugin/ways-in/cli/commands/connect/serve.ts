import { TASKORCH } from '../../../../project/installation.ts';
import { invalid } from '../../../../rules/text/fault.ts';
import { clip } from '../../../../rules/text/text.ts';
import { SignInLinks } from '../../../../work/access/sign-in-links.ts';
import { invite } from '../../../dashboard/invite.ts';
import { hostNames, LOOPBACK } from '../../../http/hosts.ts';
import { listen } from '../../../server/listen.ts';
import { inTerminal, print, printError, STOP_SIGNALS } from '../../../terminal/terminal.ts';
import { userName } from '../../frame/as-person.ts';
import type { Invocation, Run } from '../../frame/command.ts';
import { withWorkspace } from '../../frame/reading.ts';

const EVERY_ADDRESS = ['0.0.0.0', '[::]'];
const GRACE_MS = 30_000;

function wholeNumber(flags: Invocation['flags'], flag: string, usual: number, most: number): number {
  const given = String(flags[flag] ?? usual);
  if (/^\d+$/.test(given) && Number(given) <= most) return Number(given);
  throw invalid(`--${flag} is "${clip(given, 40)}". Give a whole number from 0 to ${most}.`);
}

const announce = (tokenId: string): void =>
  print(`A browser signed in. To end its session: ${TASKORCH} token revoke ${tokenId}`);

export const run: Run = async ({ flags }) => {
  const port = wholeNumber(flags, 'port', 3001, 65_535);
  const rate = wholeNumber(flags, 'rate', 2000, 1_000_000);
  const host = String(flags.host ?? '127.0.0.1').toLowerCase();
  // Node takes an empty host for every address.
  if (!host.trim()) throw invalid('--host is empty. Give an address, or leave it out for loopback.');
  const name = host.includes(':') ? `[${host}]` : host;
  const allowedHosts = typeof flags['allow-host'] === 'string' ? hostNames(flags['allow-host']) : [];
  if (EVERY_ADDRESS.includes(name) && !allowedHosts.length)
    throw invalid(`With --host ${host}, name the server as its clients do: add --allow-host NAME.`);
  if (![...LOOPBACK, ...EVERY_ADDRESS].includes(name)) allowedHosts.push(name);

  return withWorkspace(async (workspace) => {
    // A store that can't be opened stops the start, and not each request.
    await workspace.store();
    const attested = Boolean(flags.attested) || process.env.TASKORCH_ATTESTED === '1';
    // A link makes a person's session, so an agent that starts the server must not get one.
    const links = flags.open && inTerminal() ? new SignInLinks(userName(), announce) : undefined;
    const server = await listen(workspace, host, port, { allowedHosts, rate, attested, links });
    const signalled = new Promise((resolve) => {
      for (const signal of STOP_SIGNALS) process.on(signal, resolve);
    });
    print(`Listening on http://${name}:${server.port}`);
    if (!LOOPBACK.includes(name)) printError('Tokens cross the network as plain text. Put a TLS proxy in front.');
    if (flags.open && !links)
      printError('Only a person can sign in to the dashboard, so there is no link. Run serve --open in a terminal.');
    const stopInviting =
      links && invite(links, `http://${EVERY_ADDRESS.includes(name) ? 'localhost' : name}:${server.port}`);
    await signalled;
    stopInviting?.();
    for (const signal of STOP_SIGNALS) process.on(signal, server.cut);
    const overdue = setTimeout(server.cut, GRACE_MS);
    await server.drain();
    clearTimeout(overdue);
    return 0;
  });
};

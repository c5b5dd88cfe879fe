import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { LINK_MINUTES, type SignInLinks } from '../../work/access/sign-in-links.ts';
import { paint, print } from '../terminal/terminal.ts';

const OPENERS: Record<string, string> = { darwin: 'open', win32: 'explorer.exe' };

/** The link is printed as well, so a machine with no browser loses nothing. */
function openBrowser(link: string): void {
  const program = process.env.BROWSER || OPENERS[process.platform] || 'xdg-open';
  if (program === 'none') return;
  spawn(program, [link], { stdio: 'ignore', detached: true })
    .on('error', () => print('No browser could be started. Open the link yourself.'))
    .unref();
}

/** Shows a sign-in link now, and another for each Enter. Returns the way to stop listening for it. */
export function invite(links: SignInLinks, origin: string): () => void {
  const show = (): string => {
    // A fragment is never sent to a server or a proxy, so no log holds it.
    const link = `${origin}/#sign-in=${links.issue()}`;
    print(`Dashboard: ${paint('cyan', link)}`);
    print(paint('dim', `The link signs in one browser, within ${LINK_MINUTES} minutes. Press Enter for a new one.`));
    return link;
  };
  openBrowser(show());
  const lines = createInterface({ input: process.stdin, terminal: false }).on('line', show);
  // The terminal may go away before the server does.
  lines.on('error', () => lines.close());
  return () => lines.close();
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { createGunzip } from 'node:zlib';
import { onTestFinished } from 'vitest';
import type { Project } from '../support/scratch.ts';

/** Serves HTTP on loopback until the test ends, and returns the address. */
export async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** Serves a repository for cloning. Claude Code takes no `file://` URL, and its shallow clone needs smart HTTP. */
export async function serveGit({ dir, env }: Project): Promise<string> {
  const address = await serve((request, response) => {
    const advertise = request.method === 'GET';
    response.setHeader('content-type', `application/x-git-upload-pack-${advertise ? 'advertisement' : 'result'}`);
    if (advertise) response.write('001e# service=git-upload-pack\n0000');
    const git = spawn('git', ['upload-pack', '--stateless-rpc', ...(advertise ? ['--advertise-refs'] : []), dir], {
      env,
    });
    (request.headers['content-encoding'] === 'gzip' ? request.pipe(createGunzip()) : request).pipe(git.stdin);
    git.stdout.pipe(response);
  });
  return `${address}/taskorch.git`;
}

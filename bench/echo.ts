import { buildSync } from 'esbuild';
import type { Launch, Request } from './client.ts';
import { scratch } from './project.ts';

export const ECHO: Request = ['echo', { text: 'hello' }, /hello/];

/** Bundled, as the product is, so that its start holds no time for tsx. */
export function echoServer(): Launch {
  const { dir, env } = scratch();
  const outfile = `${dir}/echo.cjs`;
  buildSync({ entryPoints: ['bench/echo-server.ts'], bundle: true, minify: true, platform: 'node', outfile });
  return { argv: [process.execPath, outfile], cwd: dir, env };
}

import { onTestFinished, test } from 'vitest';
import { raceToCloseRings } from '../fleet/cycles.ts';
import { drain, plant } from '../fleet/drain.ts';
import { audit } from '../fleet/drain-audit.ts';
import { serveHttp } from '../support/http.ts';
import { startPostgres } from '../support/postgres.ts';
import { scratchProject } from '../support/scratch.ts';
import { connect } from '../support/server.ts';

async function projectOnPostgres() {
  // Only PostgreSQL crashes here, not the machine, so what it wrote survives without a flush.
  const postgres = await startPostgres({ fsync: false });
  onTestFinished(() => postgres.stop());
  const project = scratchProject();
  Object.assign(project.env, { TASKORCH_DB: postgres.url, TASKORCH_PROJECT: 'fleet' });
  return { postgres, project };
}

test('two processes that add opposite dependencies at once make no cycle on PostgreSQL', async () => {
  const { project } = await projectOnPostgres();
  await raceToCloseRings(await connect(project), await connect(project));
});

test('16 processes drain 2,000 dependent items through two servers, through kills and a restart', async () => {
  const { postgres, project } = await projectOnPostgres();
  const tree = await plant(await connect(project));
  const args = ['--rate', '0'];
  const servers = [await serveHttp(project, { args }), await serveHttp(project, { args })];
  const run = await drain(project, tree.rootId, {
    route: async (name) => ({ urls: servers.map(({ url }) => url), token: await servers[0].token('agent', { name }) }),
    midway: () => postgres.restart(),
  });
  await audit(project, tree, run);
});

import { start } from './client.ts';
import { echoServer } from './echo.ts';
import { type Row, range, samples, timeRow, timesRow } from './figures.ts';
import { seededProject } from './seed.ts';

const STARTS = 11;

export async function measureStart(): Promise<{ ms: number; rows: Row[] }> {
  const servers = { echo: echoServer(), ours: (await seededProject(10_000)).server };
  const times = samples();
  for (const round of range(STARTS + 1)) {
    for (const [name, server] of Object.entries(servers)) {
      const client = await start(server);
      if (round > 1) times.add(name, client.startMs);
      await client.close();
    }
  }
  const [ms, echo] = [times.median('ours'), times.median('echo')];
  return { ms, rows: [timeRow('echo server: start', echo), timesRow('start', ms, echo, 'echo', 1.25)] };
}

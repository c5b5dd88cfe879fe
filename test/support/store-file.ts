import path from 'node:path';
import { isPostgres, projectOf } from '../../plugin/project/postgres-url.ts';
import { parserOf } from '../../plugin/store/postgres/sql.ts';
import { openDatabase } from '../../plugin/store/sqlite/driver.ts';

/** The project's file, or its URL in a run on PostgreSQL. */
export const storeOf = (project) =>
  project.env.TASKORCH_DB ?? path.join(project.dir, '.git', 'taskorchestrator', 'tasks.db');

/** Runs one statement on a store, as another program would. */
export async function sql(file, statement) {
  if (isPostgres(file)) {
    const { Client } = await import('pg');
    const client = new Client({
      connectionString: file,
      options: `-c search_path="taskorch_${projectOf(file)}"`,
      types: { getTypeParser: parserOf },
    });
    await client.connect();
    return (await client.query(statement).finally(() => client.end())).rows;
  }
  const database = await openDatabase(file);
  try {
    return database.prepare(statement).all();
  } finally {
    database.close();
  }
}

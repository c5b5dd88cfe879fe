import path from 'node:path';
import { isPostgres } from '../../plugin/project/postgres-url.ts';
import { openDatabase } from '../../plugin/store/sqlite-driver.ts';
import { openStore } from '../../plugin/work/workspace.ts';

/** The project's file, or its URL in a run on PostgreSQL. */
export const storeOf = (project) =>
  project.env.TASKORCH_DB ?? path.join(project.dir, '.git', 'taskorchestrator', 'tasks.db');

/** Runs one statement on a store, as another program would. */
export async function sql(file, statement) {
  if (isPostgres(file)) {
    const store = await openStore(file);
    return store.write((db) => db.all(statement)).finally(() => store.close());
  }
  const database = await openDatabase(file);
  try {
    return database.prepare(statement).all();
  } finally {
    database.close();
  }
}

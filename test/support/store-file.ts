import path from 'node:path';
import { openDatabase } from '../../plugin/store/sqlite-driver.ts';

export const storeOf = (project) => path.join(project.dir, '.git', 'taskorchestrator', 'tasks.db');

/** Runs one statement on a file, as another program would. */
export async function sql(file, statement) {
  const database = await openDatabase(file);
  try {
    return database.prepare(statement).all();
  } finally {
    database.close();
  }
}

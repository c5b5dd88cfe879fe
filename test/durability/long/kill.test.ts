import { test } from 'vitest';
import { killRounds } from '../kill-rounds.ts';

test('200 rounds of kill -9 under four writers lose no write and split no cascade', () => killRounds(200));

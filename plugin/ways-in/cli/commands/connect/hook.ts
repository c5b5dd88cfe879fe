import { runHook } from '../../../hooks/run.ts';
import type { Run } from '../../frame/command.ts';

export const run: Run = ({ args }) => runHook(args[0] ?? '');

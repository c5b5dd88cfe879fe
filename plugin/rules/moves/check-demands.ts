import { present } from '../gates/gate.ts';
import { strengthOf } from '../model/changed-tests.ts';
import { envOf } from '../model/check.ts';
import type { Check } from '../model/config.ts';

/** What a check asks beyond its name, for `namedDemands`. To change or loosen any of it is to weaken the check. */
export function checkDemands(check: Check): [name: string, strength?: number][] {
  const { name, run, cwd, retries = 0, inputs = [] } = check;
  const whole = `check ${name} as \`${run}\` in ${cwd}`;
  const env = envOf(check).map(([variable, value]) => `${variable}=${JSON.stringify(value)}`);
  const parts = [
    env.length ? `env ${env.join(' ')}` : 'no env',
    ...(check.reuse === false ? ['never reused'] : []),
    ...inputs.map((input) => `input ${input}`),
  ];
  return [
    [whole],
    [`${whole} (its limit on retries)`, -retries],
    ...[check.tests ?? []].flat().map((glob): [string] => [`${whole} (tests ${glob})`]),
    ...present([check.changedTests]).map((answer): [string, number] => [
      `${whole} (changed_tests)`,
      strengthOf(answer),
    ]),
    ...parts.map((part): [string] => [`${whole} (${part})`]),
  ];
}

/** The names of lost demands, without the particulars of a check that is gone as a whole. */
export const withParticulars = (lost: string[], particulars: string[]): string[] => [
  ...lost,
  ...particulars.filter((gate) => !lost.some((whole) => gate.startsWith(`${whole} as `))),
];

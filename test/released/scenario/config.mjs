/** Leases last for decades, so that they still hold whenever a fixture is opened. */
export const CONFIG = `budget: { starts: 1000 }
checks:
  passes: echo passed
  fails: echo broken; exit 3
  slow: { run: sleep 5, timeoutSeconds: 0.05 }
  test: 'for file in test/*.sh; do test ! -e "$file" || sh "$file" || exit 1; done'
resources:
  staging: { description: The staging server, defaultTtlSeconds: 2000000000 }
traits:
  deploys: { resources: [staging], dispatch: { work: { agent: implementer, model: small, effort: low } } }
  checked: { checks: [passes] }
flows:
  release_flow: { description: Ships to users, tags: [release], checks: [fails] }
work_item_schemas:
  planned:
    description: Planned, built and reviewed
    notes:
      - { key: plan, role: queue, required: true, description: The plan, guidance: Say how, skill: spec-quality }
      - { key: outcome, role: work, required: true, minLength: 10, maxLength: 60 }
      - { key: verdict, role: review, required: true, independent: true }
  seated:
    seats:
      - { name: builder, phase: work, enters: true }
      - { name: tester, phase: work, after: [builder] }
    notes:
      - { key: build, role: work, required: true, seat: builder }
      - { key: tests, role: work, required: true, seat: tester, independent_of: [builder] }
  noted: { notes: [{ key: draft, role: work }] }
  tested: { checks: [passes] }
  failing: { checks: [fails] }
  slow: { checks: [slow] }
  summed: { summary: { minLength: 20, maxLength: 200 } }
  funded: { approval: start }
  signed: { approval: finish }
  shipped: { checks: [passes], approval: finish }
`;

export const withStarts = (config, starts) => config.replace(/starts: \d+/, `starts: ${starts}`);

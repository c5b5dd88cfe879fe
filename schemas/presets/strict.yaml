# Task Orchestrator, strict preset: review by someone who did not do the work, and a person's approval of each feature.
# A saved change holds from the next call. The doctor command reports mistakes.

# An item keeps the gates that it started with, whatever this file says later.
pin_gates: true

# The only commands that are ever run. A new or changed one waits for a person to trust it.
checks:
  test:
    run: npm test
    env: { CI: "true" } # or a runner in watch mode would never end
    tests: auto
    changed_tests: approve # a weakened test needs a person's approval

# Gates chosen by a tag on the item or above it. With every_item, each task runs the tests, as its feature does.
# For a plan that is red on the way, tag the feature test-first: it then runs them for its tasks.
flows:
  default_flow:
    checks: [test]
    every_item: true
  # These tags spare an item, and all under it, the tests: none is run, changed tests need no answer, and a bug fix
  # needs no failing test. They spare nothing else that its type asks for, and nothing beside a tag of the flows below.
  rapid_prototype_flow:
    tags: [prototype, spike, experiment]
    checks: []
  with_review_flow:
    tags: [security, compliance, audit]
    checks: [test]
    every_item: true
    cascade: confirm # its last task does not close the feature
  hotfix_flow:
    tags: [hotfix]
    checks: [test]
    every_item: true

# Gates chosen by an item's type. A required note must be written before the item leaves that role.
work_item_schemas:
  feature:
    default_traits: [reviewed]
    approval: finish # a person approves before it closes
    summary: { minLength: 300, maxLength: 500 }
    notes:
      - key: spec
        role: queue
        required: true
        description: What is wanted, and how to tell that it is done.
        guidance: State the goal, list the acceptance criteria, and name what is left out.
        skill: spec-quality

  task:
    summary: { minLength: 300, maxLength: 500 }
    notes:
      - key: scope
        role: queue
        required: true
        description: The part of the feature that this task delivers.
        guidance: Name the behaviour to build, the files it touches and the test that will show it.
      - key: outcome
        role: work
        required: true
        description: What changed, for whoever comes next.
        guidance: Say what you changed, what you ran, and where you left the plan.

  bug-fix:
    fail_first: true # it needs a test that fails without the fix
    default_traits: [reviewed]
    summary: { minLength: 300, maxLength: 500 }
    notes:
      - key: diagnosis
        role: queue
        required: true
        description: How to see the bug, and why it happens.
        guidance: Give the steps that show it and the code that is at fault.
      - key: outcome
        role: work
        required: true
        description: The fix and its proof.
        guidance: Describe the change, and name the test that fails without it.

  # Any other item: one with no type, or with a type from an import.
  default:
    summary: { minLength: 300, maxLength: 500 }
    notes:
      - key: outcome
        role: work
        required: true
        description: What changed, for whoever comes next.
        guidance: Say what you changed, what you ran, and what is left.

  # These only group work, so they are spared the notes of default.
  project:
    lifecycle: auto
  milestone:
    lifecycle: auto

  # A folder for other items: its children start it, but never close it.
  container:
    lifecycle: manual

  # Something noticed along the way, kept for later.
  observation:
    notes:
      - key: finding
        role: queue
        description: What was seen, where, and why it matters.

# Extra gates, from a type's default_traits or an item's own traits.
traits:
  reviewed:
    notes:
      - key: review
        role: review
        required: true
        verdict: true
        description: A verdict on the change.
        guidance: Read the diff against the plan, and run the tests. Open with Pass or Fail, then give the reasons.
        skill: review-quality
        independent: true

  security-review:
    notes:
      - key: security-assessment
        role: review
        required: true
        verdict: true
        description: What an attacker gains or loses by this change.
        guidance: >-
          Open with Pass or Fail. Trace each untrusted input to where it is used. Check who is authorised, how
          secrets are kept and what is logged. List each finding with its file and whether it is fixed.
        skill: review-quality
        independent: true

  migration-review:
    notes:
      - key: migration-plan
        role: queue
        required: true
        description: How stored data changes, and the way back.
        guidance: >-
          Give the steps in order, what they lock and for how long, whether the running release still
          works after each, and how to undo them.
      - key: migration-verdict
        role: review
        required: true
        verdict: true
        description: Evidence that the migration is safe.
        guidance: Run it forward and back on realistic data. Open with Pass or Fail, then say what happened to the rows.
        skill: review-quality
        independent: true

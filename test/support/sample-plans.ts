/** One small plan of each format, by its usual path. */
export const SPEC_KIT = 'specs/001-login/tasks.md';
export const OPENSPEC = 'openspec/changes/add-export/tasks.md';
export const KIRO = '.kiro/specs/cart/tasks.md';
export const SUPERPOWERS = 'docs/superpowers/plans/2026-03-02-cache.md';
export const CHECKLIST = 'TODO.md';
export const RALPH = 'prd.json';

const FENCE = '```';

export const prd = (branchName, titles, more = (_at) => ({})) =>
  JSON.stringify(
    {
      project: 'Shop',
      branchName,
      userStories: titles.map((title, at) => ({
        id: `US-00${at + 1}`,
        title,
        acceptanceCriteria: ['It is saved'],
        priority: at + 1,
        passes: false,
        ...more(at),
      })),
    },
    null,
    2,
  );

export const PLANS = {
  [SPEC_KIT]: `# Tasks: Login

## Phase 1: Setup
- [X] T001 Make the folders
- [ ] T002 [P] Add the linter
- [ ] T003 [P] Add the formatter

## Phase 2: User Story 1 - Sign in (Priority: P1)
### Tests for User Story 1
- [ ] T004 [P] [US1] Contract test for the form
### Implementation for User Story 1
- [ ] T005 [US1] Build the form, as FR-002 asks
  - Keep the label above the field

## Phase 3: User Story 2 - Sign out (Priority: P2)
- [ ] T006 [US2] Add the button (depends on T002)

## Phase 4: Polish
- [ ] T007-DOC Write the guide

${FENCE}
- [ ] T099 An example
${FENCE}

## Validation Checklist
- [X] Every story has a task
`,
  [OPENSPEC]: `## 1. Writer
- [x] 1.1 Write rows
- [ ] 1.2 Quote cells
  - [ ] 1.2.1 Commas
## 2. Command
## 2. Command
- [ ] 2.1 Add the flag
`,
  [KIRO]: `# Implementation Plan

## Tasks
- [-] 1. Cart
- [x] 1.1 Add lines
- [ ] 1.2 Sum lines
  - Round once
  - _Requirements: 1.2_
- [ ]* 1.3 Property test for sums
-
- [ ] 2. Checkout
  - [~] 2.1 Pay
- [ ] 3. Checkpoint
`,
  [SUPERPOWERS]: `# Cache Implementation Plan

> REQUIRED SUB-SKILL: executing-plans

**Goal:** Fewer reads.

### Task 1: Store
- [x] **Step 1: Write the failing test**
${FENCE}markdown
### Task 9: An example
${FENCE}sh
ls
${FENCE}
- [ ] not a step
${FENCE}
- [x] **Step 2: Make it pass**

### Task 2: Expiry
#### Notes
- [x] **Step 1: Add a clock**
- [ ] **Step 2: Commit**

## Self-review
- [ ] Nothing is missing
`,
  [CHECKLIST]: `# Shed
## High Priority
- [/] **Roof**: mend it
\t- [x] Buy nails
\t- [ ] Buy nails
- a note
<!--
- [ ] hidden
-->
1. [-] Paint
- [x](https://example.com) is a link
## Nice to Have
* [ ] Gutter
`,
  [RALPH]: prd('ralph/wishlist', ['Save', 'List', 'Share'], (at) => ({ passes: at === 0 })),
};

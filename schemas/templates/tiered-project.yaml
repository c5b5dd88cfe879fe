id: tiered-project
name: Tiered project
description: Six milestones from vision to release. A person approves each before the next can start.
variables:
  - name: name
    description: The project's name
    type: string
    required: true
  - name: goal
    description: What the project is for
    type: string
tasks:
  - path: project
    title: ${name}
    description: ${goal}
    type: MILESTONE
    itemType: project

  - path: project/vision
    title: "Vision: ${name}"
    description: Who it is for, and what success is.
    type: MILESTONE
    itemType: milestone
    requiresVerification: true
  - path: project/vision/problem
    title: State the problem
    description: Name the users, what they do today and what it costs them.
    itemType: task
  - path: project/vision/success
    title: Set the measures of success
    description: Give each goal a number and a way to measure it, and list what is out of scope.
    itemType: task
    dependencies: [project/vision/problem]

  - path: project/requirements
    title: "Requirements: ${name}"
    description: What it must do.
    type: MILESTONE
    itemType: milestone
    requiresVerification: true
    dependencies: [project/vision]
  - path: project/requirements/behaviour
    title: List the required behaviour
    description: Write each requirement so that a test could prove it, and rank them.
    itemType: task
  - path: project/requirements/constraints
    title: List the constraints
    description: Record the limits on speed, cost, privacy and platforms, and where each comes from.
    itemType: task
    dependencies: [project/requirements/behaviour]

  - path: project/architecture
    title: "Architecture: ${name}"
    description: How it will be built.
    type: MILESTONE
    itemType: milestone
    requiresVerification: true
    dependencies: [project/requirements]
  - path: project/architecture/design
    title: Design the parts and their data
    description: Describe each part, its interface and its data, and the choices that were turned down.
    itemType: task
  - path: project/architecture/risks
    title: Try the riskiest assumption
    description: Build the smallest experiment that could prove the design wrong, and record the result.
    itemType: task
    dependencies: [project/architecture/design]

  - path: project/build
    title: "Build: ${name}"
    description: A product that meets the requirements.
    type: MILESTONE
    itemType: milestone
    requiresVerification: true
    dependencies: [project/architecture]
  - path: project/build/skeleton
    title: Build one path from end to end
    description: Set up the repository, the build and the tests, with one real use working through every part.
    itemType: task
  - path: project/build/features
    title: Build the remaining requirements
    description: Add a child item for each requirement, highest rank first, and finish each with its tests.
    itemType: task
    dependencies: [project/build/skeleton]

  - path: project/validation
    title: "Validation: ${name}"
    description: Evidence that it is fit for use.
    type: MILESTONE
    itemType: milestone
    requiresVerification: true
    dependencies: [project/build]
  - path: project/validation/acceptance
    title: Check every requirement
    description: Run each requirement against the real product, and fix or record each that fails.
    itemType: task
  - path: project/validation/limits
    title: Measure against the constraints
    description: Try it at full load and on bad input, and set the figures beside their targets.
    itemType: task
    dependencies: [project/validation/acceptance]

  - path: project/release
    title: "Release: ${name}"
    description: The product in its users' hands.
    type: MILESTONE
    itemType: milestone
    requiresVerification: true
    dependencies: [project/validation]
  - path: project/release/guide
    title: Write the user guide
    description: Cover installing, first use and known limits, and follow the steps on a clean machine.
    itemType: task
  - path: project/release/rollout
    title: Prepare the rollout
    description: Write down the steps to release, the signs of trouble and the way back, and rehearse them.
    itemType: task
    dependencies: [project/release/guide]

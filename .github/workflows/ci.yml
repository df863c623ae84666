name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages. An init process reaps what the tests kill.
    container:
      image: python:3.11-bookworm
      options: --init --shm-size=1g
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # a check clones the checkout
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

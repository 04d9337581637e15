# Publishes the playground on GitHub Pages, when someone starts it.
name: Playground

on:
  workflow_dispatch:

permissions:
  contents: read
  pages: write
  id-token: write

concurrency: pages

jobs:
  publish:
    runs-on: ubuntu-24.04
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo xtask playground --no-serve
      - uses: actions/upload-pages-artifact@v3
        with:
          path: target/playground
      - id: deployment
        uses: actions/deploy-pages@v4

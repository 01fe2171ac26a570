# The Debian package. build.sh sets the variables and lays out the files.
name: vernier
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: science
priority: optional
maintainer: The Vernier authors
description: |-
  tune the knobs of something that can only be measured
  Vernier tunes an accelerator, a lab set-up, a server or a simulation from
  ranges, limits and a start. It runs in a terminal, shows what its model
  believes, and lets the operator approve each step.
contents:
  - {type: tree, src: "${STAGE}/usr", dst: /usr, expand: true}

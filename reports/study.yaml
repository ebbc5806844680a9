# yaml-language-server: $schema=../schemas/experiment.schema.json
# Every experiment of the multiple-queue study. docs/study.md sets the results beside the published ones.
#   SCHEDSIM_TRACES=folder-with-the-logs schedsim sweep reports/study.yaml --out study
version: 1
title: Multiple-queue against single-queue backfilling

# The machines have the sizes that the study gave them, not those in the logs' headers.
traces:
  - { trace: ctc, label: CTC, settings: { processors: 512 } }
  - { trace: kth, label: KTH, settings: { processors: 100 } }
  - { trace: par, label: PAR, settings: { processors: 416 } }
  - { trace: sp2, label: SP2, settings: { processors: 128 } }

policies: [easy, multiqueue]

variants:
  - name: exact estimates
    settings: { estimates: exact }
  - name: trials
    settings: { speculate: true, load: [1, 1.25, 1.5] }
  - name: priorities
    settings: { speculate: true, highPriority: [0.75, 0.95] }
  - name: reserving
    settings: { speculate: true, reservations: [0.01, 0.05, 0.25] }

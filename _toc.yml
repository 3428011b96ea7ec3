format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 2
    chapters:
      - file: notebooks/model
      - file: notebooks/recursion
      - file: notebooks/theorems
      - file: notebooks/segments
      - file: notebooks/myopic
      - file: notebooks/general
      - file: notebooks/replication
  - caption: Beyond the paper
    numbered: 2
    chapters:
      - file: notebooks/regular
      - file: notebooks/learning
      - file: notebooks/long_run
      - file: notebooks/service
      - file: notebooks/batching
      - file: notebooks/segments_over_time
      - file: notebooks/life_cycle
      - file: notebooks/lost_sales
      - file: notebooks/shared_parts
      - file: notebooks/funnel
      - file: notebooks/records
      - file: notebooks/ordering
  - caption: Use the book
    chapters:
      - file: book/game
      - file: notebooks/explore
      - file: book/yourself
      - file: book/rerun
      - file: book/files
      - file: book/syllabus
      - file: book/teach
      - file: book/own_set
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/speed
      - file: book/api
      - file: book/contribute
      - file: book/bibliography

format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: notebooks/general
  - caption: Reference
    chapters:
      - file: book/api
      - file: book/bibliography

# Wraps the pins in constraints.txt. They were checked with pip; conda itself was not tried.
name: imperfect-adi
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[test]

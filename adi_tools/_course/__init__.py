"""Coursework, from a roster to a gradebook.

In a notebook: `questions` and `sheet`, which `adi_tools.coursework` makes public.
`adi assign`:  `roster`, `problem_set` and `handout`, put together by `assign`, which writes `key`.
`adi mark`:    `uploads` finds the notebooks, and `submission` reads each, with `saved` and `work`.
               `marking` sets it against its problem in `editions`. `attempts` picks one for each of
               the `owners`, and `by_hand` adds the marker's marks. `mark` puts these together, and
               writes the `pages` and the `gradebook`.
Both use `sending` to get files to their owners.
"""

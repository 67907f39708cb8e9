"""The workbench: a private page in the browser, over the library.

`document` holds what the user edits, and needs no browser. `readings` and `downloads` ask the
library about it, `views` shows the answers, and `server` serves them.
"""

"""One described variant, for a person to read.

`words` puts it into sentences with the help of `phrases`, `figure` draws it, and `page` lays both out as HTML.
"""

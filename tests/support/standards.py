"""What the exports to published standards need, and what they write."""

from lxml import etree

LEAST = """
[study]
title = "Heat & <cold>"
description = "d"
contact.name = "the laboratory"
gel = {loading = "l", first_dimension = "f", second_dimension = "s", stain = "silver"}
imaging.scanner = "s"
[study.repository]
repository = "r"
accession = 7
url = "https://example.org"
publication_date = 2024-01-31
"""


def exported(project, format, folder):
    project.export(format, folder / "out.xml")
    return etree.parse(folder / "out.xml")

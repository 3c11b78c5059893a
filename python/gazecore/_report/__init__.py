"""Self-contained HTML pages: one for each recording, and one for a study.

A batch writes a report for every file, so nothing here imports Matplotlib. Python packs the
numbers, and the page's own script draws them.
"""

from .index import index_html
from .recording import report_html

__all__ = ["index_html", "report_html"]

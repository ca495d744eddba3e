"""Reports, pictures, and what a notebook shows.

`report` holds the public functions. `wording` puts an answer into words and tables, and `notebook` into HTML; neither
needs an extra. The other modules draw with Matplotlib or fill in templates with Jinja2, and are imported only when a
picture or a page is made. All know a problem only by the documented members of `Instance`.

It may import `api`, the registry and the core.
"""

from .picture import Picture
from .report import check_report_path as check_report_path
from .report import pictures, write_report
from .report import report_html as report_html
from .report import require_plotting as require_plotting

__all__ = ["Picture", "pictures", "write_report"]

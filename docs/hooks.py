"""Two adjustments that mkdocs.yml makes to the site's build."""

from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs_autorefs import AutorefsExtension


@event_priority(-100)  # after the plugin that adds the extension
def on_config(config: MkDocsConfig) -> None:
    """Leave `flow[i][j]` as indices. mkdocstrings would take it for a link to an object called j."""
    config.markdown_extensions = [
        each for each in config.markdown_extensions if not isinstance(each, AutorefsExtension)
    ]


class ExamplesAsCode(griffe.Extension):
    """Show a docstring's "Example:" as a Python session, which griffe does only under "Examples:"."""

    def on_instance(self, *, obj: griffe.Object, **kwargs: Any) -> None:
        if obj.docstring:
            obj.docstring.value = obj.docstring.value.replace("\nExample:\n", "\nExamples:\n")

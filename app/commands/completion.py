"""diaby completion"""

import click
from click.shell_completion import get_completion_class

from . import COMPLETION_VARIABLE, cli, helptext

_EXAMPLES = {
    "bash: put this in ~/.bashrc": ('eval "$(diaby completion bash)"',),
    "zsh: put this in ~/.zshrc, after compinit": ('eval "$(diaby completion zsh)"',),
    "fish: put this in ~/.config/fish/config.fish": ("diaby completion fish | source",),
}


@helptext.command("completion", _EXAMPLES)
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def command(shell: str) -> None:
    """Print the script with which a shell completes commands, options, files, backends and problems."""
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(cli, {}, "diaby", COMPLETION_VARIABLE).source())

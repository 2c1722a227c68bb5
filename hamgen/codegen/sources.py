"""Find the templates and fill them in."""

from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jinja2 import Environment

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the templates inside the package; a checkout has them beside it.
TEMPLATES = next(
    (folder for folder in [_PACKAGE / "templates"] if folder.is_dir()),
    _PACKAGE.parent / "templates",
)


@cache
def text(name: str) -> str:
    """A template as it stands."""
    return (TEMPLATES / name).read_text("utf-8")


def render(name: str, /, **context: object) -> str:
    """A template, filled in."""
    return _environment().get_template(name).render(context)


@cache
def generator_digest() -> str:
    """Changes whenever the C for some model might, so that a cached kernel needs no deriving."""
    files = [*TEMPLATES.glob("**/*.*")]
    for stage in ("symbolic", "integrators", "codegen"):
        files += (_PACKAGE / stage).glob("**/*.py")
    digest = blake2b(digest_size=16)
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()


@cache
def _environment() -> "Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(text),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    # Plain C is pasted in as it is, which is much quicker than parsing it as a template.
    environment.globals["paste"] = lambda name: f"\n/* ---- {name} ---- */\n\n{text(name).rstrip()}"
    return environment

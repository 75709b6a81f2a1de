"""How a certificate names its algorithm, and how the checker finds it again. It never carries Python."""

import hashlib
import site
import sysconfig
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from whacamole.checker.document import Document, Field
from whacamole.models.algorithms import built_ins
from whacamole.models.errors import InputError, command, excerpt, option
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.constants import titled
from whacamole.models.protocol.loading import AlgorithmLike, function_in, load_algorithm
from whacamole.models.protocol.spelling import normalized
from whacamole.models.variants import Variant, joined
from whacamole.models.variants.own import Own


class AbsentError(InputError):
    """The function that a certificate names is not at hand."""


def title(algorithm: Algorithm) -> str:
    """The algorithm with its constants, for the sentence that is proved."""
    return titled(algorithm.name, algorithm.settings)


def named_algorithm(document: Document) -> Algorithm:
    """What the caller gave, if anything, and else what the certificate names; with its constants."""
    algorithm = _algorithm(document, document["algorithm"], document.given_algorithm, _name_it())
    algorithm = algorithm.setting_aside(
        _left_out(algorithm, document) if "states" in document.value else None
    )
    document.ran.append(algorithm)
    return algorithm


def _left_out(algorithm: Algorithm, document: Document) -> set[str]:
    """The places outside `memory` that no state names, and that are not seen to steer. The verdict assumes
    that they never do."""
    if not algorithm.places:
        return set()
    names = "\n".join(normalized(each["state"].text()) for each in document["states"].entries())
    found = algorithm.findings()
    return {
        label
        for label in algorithm.places - (found.changed - found.idle)
        if normalized(f" {label}=") not in names
    }


def named_rival(document: Document) -> Algorithm | None:
    """The algorithm that takes OPT's place, if there is one."""
    if not (named := document.get("versus")):
        return None
    rival = _algorithm(document, named, None, f"Run it with {command('replay')} and {option('versus')}.")
    rival.is_rival = True
    document.ran.append(rival)
    return rival


def named_variant(document: Document) -> Variant:
    """A user's restriction is code, and runs only on the terms on which an algorithm does."""
    variant = document["variant"].variant(additions=True, own=True)
    if not variant.own:
        return variant
    remedy = f"Run it with {command('replay')} and {option('on', variant.name)}."
    files = listed.entries(len(variant.own)) if (listed := document.get("restrictions")) else []
    if not files or any(named["source"].text() != "file" for named in files):
        raise InputError(
            f"The file names the restriction {variant.own[0]}, but does not fix its code. {remedy}"
        )
    rules = list(variant.without_own().rules)
    for named in files:
        file, name = _trusted_file(named, document, remedy), named["name"].text()
        function, _ = function_in(file, name)
        if not (code := getattr(function, "__code__", None)) or _is_library(Path(code.co_filename)):
            raise InputError(f"{file}:{name} is no function of that file, so it was not called. {remedy}")
        rules.append(own := Own(f"{file.name}:{name}", function))
        document.ran.append(own)
    return joined(rules)


def _algorithm(document: Document, named: Field, given: AlgorithmLike | None, remedy: str) -> Algorithm:
    source, name = named["source"].text(), named["name"].text()
    constants = {key: value.text() for key, value in named["parameters"].members().items()}
    if given is not None:
        if isinstance(given, str) and ":" in given:
            document.on_import(Path(given.rpartition(":")[0]).resolve())
        return load_algorithm(given, constants)
    if source == "built-in":
        if name not in built_ins():
            raise InputError(f"The certificate is about {excerpt(name)}, which is no built-in. {remedy}")
        return load_algorithm(name, constants)
    if source == "function":
        raise AbsentError(
            f"The certificate is about {excerpt(name)}, which was passed in Python, so it names no file. "
            f"{remedy}"
        )
    if source != "file":
        raise named["source"].malformed("is not built-in, file or function")
    file = _trusted_file(named, document, remedy)
    algorithm = load_algorithm(f"{file}:{name}", constants)
    if _is_library(Path(algorithm.file)):
        raise InputError(f"{file}:{name} belongs to a library, which a certificate may not call. {remedy}")
    # The sentence is cited, so it must not depend on where the file lies.
    algorithm.name = f"{file.name}:{name}"
    return algorithm


def _trusted_file(named: Field, document: Document, remedy: str) -> Path:
    """The file that is about to be imported. The caller is told of it."""
    if not all(part.isidentifier() for part in named["name"].text().split(".", 1)):
        raise named["name"].malformed("is not the name of a function")
    document.on_import(file := _unchanged_file(named, document.folder, remedy))
    return file


def _name_it() -> str:
    return f"Name it with {option('algorithm', 'file.py:function')}."


def _unchanged_file(named: Field, folder: Path, remedy: str) -> Path:
    """The recorded path starts at the certificate, unless it is absolute. The file may also lie beside it."""
    recorded, digest = named["file"].text(), named["sha256"].text()
    if not recorded.endswith(".py") or not recorded.isprintable():
        raise named["file"].malformed("is not the path of a .py file")
    # This reads the separators of every system.
    name = PureWindowsPath(recorded).name
    found: list[Path] = []
    with suppress(OSError):
        found.extend(each.resolve() for each in (folder / name, folder / recorded) if each.is_file())
    if not found:
        raise AbsentError(f"Cannot find {recorded}. Put {name} beside the certificate.")
    for file in found:
        if _is_library(file):
            raise InputError(f"{file} belongs to a library, which a certificate may not import. {remedy}")
        if digest in digests(file):
            return file
    if named.path != "algorithm":
        raise InputError(
            f"{found[0]} has changed since the certificate was written, so it was not imported. {remedy}"
        )
    spelled = f"{found[0]}:{named['name'].text()}"
    raise InputError(
        f"{found[0]} has changed since the certificate was written, so it was not imported. Restore it, or "
        f"check the file as it is now with {option('algorithm', spelled)}."
    )


def _is_library(file: Path) -> bool:
    # A stranger's certificate could otherwise pass text of its choice to any installed function.
    homes = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())
    return any(file.resolve().is_relative_to(Path(home).resolve()) for home in homes)


def digests(file: Path) -> list[str]:
    """Of the file as it is, then with either kind of line end: Git changes those, and Python ignores them."""
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check its permissions.") from None
    unix = source.replace(b"\r\n", b"\n")
    return [hashlib.sha256(each).hexdigest() for each in (source, unix, unix.replace(b"\n", b"\r\n"))]

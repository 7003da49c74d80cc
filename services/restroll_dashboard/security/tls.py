"""The dashboard's certificate."""

import ssl

from restroll.config.http import HttpTable
from restroll.errors import InputError


def server_context(settings: HttpTable) -> ssl.SSLContext | None:
    """None without a certificate. Raises InputError if its files cannot be used."""
    if not settings.cert_file:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    _load(context, settings)
    return context


def renew(context: ssl.SSLContext, settings: HttpTable) -> None:
    """Serve new connections with the files as they are now, or raise and change nothing."""
    if server_context(settings):  # a load that fails halfway would spoil the context in use
        _load(context, settings)


def _load(context: ssl.SSLContext, settings: HttpTable) -> None:
    for key, file in (("cert_file", settings.cert_file), ("key_file", settings.key_file)):
        try:
            if file:
                file.open("rb").close()
        except OSError as error:
            raise InputError(f"http.{key}: {file} cannot be read: {error.strerror}") from None
    try:
        # Without a password OpenSSL would ask the terminal for an encrypted key's.
        context.load_cert_chain(str(settings.cert_file), settings.key_file, password="")
    except OSError:
        raise InputError(
            "http.cert_file and key_file: cannot be used: not PEM, not a pair, or encrypted"
        ) from None

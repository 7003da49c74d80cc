"""One Apprise URL. The URL is a secret, so nothing that Apprise says is passed on."""

import logging
import os

from restroll.config.notifications import TargetTable
from restroll.errors import InputError
from restroll.messages import Severity

_TYPES = {Severity.CRITICAL: "failure", Severity.WARNING: "warning"}


class Channel:
    def __init__(self, name: str, target: TargetTable) -> None:
        place = f"notifications.targets.{name}"
        try:
            import apprise
        except ImportError:
            advice = "notifications need Apprise: pip install 'restroll[notify]'"
            raise InputError(f"{place}: {advice}") from None
        # These quote URLs, whole or in part, when something goes wrong.
        for logger in map(logging.getLogger, ("apprise", "urllib3")):
            logger.disabled, logger.propagate = True, False
            logger.setLevel(logging.CRITICAL + 1)
        if target.url is not None:
            place, url = f"{place}.url", target.url.get_secret_value()
        else:
            place, url = f"{place}.url_env", os.environ.get(target.url_env or "", "")
            if not url:
                raise InputError(f"{place}: that environment variable is not set")
        # With neither setting, Apprise sends on a pool of threads that all targets would share.
        asset = apprise.AppriseAsset(
            app_id="restroll", app_desc="restroll", async_mode=False, service_timeout=0
        )
        self._apprise = apprise.Apprise(asset=asset)
        try:
            usable = self._apprise.add(url.strip())
        except Exception:
            usable = False
        if not usable:
            raise InputError(
                f"{place}: Apprise cannot use this URL; it should look like "
                "mailtos://user:password@host?to=name@plant.example or jsons://host/path"
            )
        if len(self._apprise) > 1:
            raise InputError(f"{place}: holds several URLs; give each a target of its own")

    def send(self, title: str, body: str, severity: Severity) -> bool:
        """Whether the service took the message. Apprise escapes it where HTML is sent."""
        try:
            kind = _TYPES.get(severity, "info")
            return bool(self._apprise.notify(body, title, notify_type=kind, body_format="text"))
        except Exception:
            return False

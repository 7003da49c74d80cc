"""Where the dashboard listens."""

from typing import Annotated

from pydantic import AfterValidator

from restroll.config.services import Address
from restroll.documents import Table


def _address(text: str) -> str:
    return str(Address.parse(text))


class HttpTable(Table):
    listen: Annotated[str, AfterValidator(_address)] = "127.0.0.1:8080"

    @property
    def address(self) -> Address:
        return Address.parse(self.listen)

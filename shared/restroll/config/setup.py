"""The roll on one unwinder together with every parameter that is in force for it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from restroll.config.file import Config, not_defined
from restroll.config.materials import CoreTable, PaperTable, chuck_in_si
from restroll.config.plant import PressTable, UnwinderTable
from restroll.errors import InputError
from restroll.mechanics.rest_roll import RestRoll


@dataclass(frozen=True, eq=False)
class Setup:
    """Never changes; a new roll or a new parameter makes a new one."""

    press_name: str
    unwinder_name: str
    press: PressTable
    unwinder: UnwinderTable
    core: CoreTable
    paper: PaperTable
    roll_id: str | None = None

    @classmethod
    def configured(cls, config: Config, press: str, unwinder: str) -> Self:
        """An unwinder with the roll that the configuration expects."""
        table = config.presses[press].unwinders[unwinder]
        core, paper = config.cores[table.core], config.papers[table.paper]
        return cls(press, unwinder, config.presses[press], table, core, paper)

    @classmethod
    def stored(
        cls, press: str, unwinder: str, roll_id: str | None, parameters: dict[str, Any]
    ) -> Self:
        """A setup from its `parameters`, whatever the configuration says today."""
        table = PressTable(**parameters["press"], unwinders={unwinder: parameters["unwinder"]})
        core, paper = CoreTable(**parameters["core"]), PaperTable(**parameters["paper"])
        return cls(press, unwinder, table, table.unwinders[unwinder], core, paper, roll_id)

    def with_roll(
        self,
        config: Config,
        *,
        roll_id: str | None = None,
        core: str | None = None,
        paper: str | None = None,
        roll_width_mm: float | None = None,
    ) -> Self:
        """The same unwinder with another roll; what is not given stays as it is."""
        core = self.unwinder.core if core is None else core
        paper = self.unwinder.paper if paper is None else paper
        width = roll_width_mm or self.unwinder.roll_width_mm
        if core not in config.cores:
            raise InputError(f"core: {not_defined('core', core, config.cores)}")
        if paper not in config.papers:
            raise InputError(f"paper: {not_defined('paper', paper, config.papers)}")
        if width <= 2 * self.unwinder.chuck_depth_mm:
            raise InputError(f"roll_width_mm: {width:g} mm leaves no free span between the chucks")
        changes = {"core": core, "paper": paper, "roll_width_mm": width}
        new_core = config.cores[core]
        if self.unwinder.splice_diameter_mm and new_core is not self.core:
            # A splice leaves a set thickness of paper, whichever core is under it.
            shift = new_core.outer_diameter_mm - self.core.outer_diameter_mm
            changes["splice_diameter_mm"] = round(self.unwinder.splice_diameter_mm + shift, 6)
        return replace(
            self,
            unwinder=self.unwinder.model_copy(update=changes),
            core=new_core,
            paper=config.papers[paper],
            roll_id=roll_id,
        )

    @cached_property
    def model(self) -> RestRoll:
        """The rest-roll model as configured."""
        return RestRoll(
            self.core.in_si(),
            self.paper.in_si(),
            self.unwinder.roll_width_mm / 1e3,
            self.unwinder.chuck_depth_mm / 1e3,
            chuck_in_si(self.unwinder.chuck_factor),
        )

    @cached_property
    def core_diameter_mm(self) -> float:
        return self.core.outer_diameter_mm

    @cached_property
    def splice_diameter(self) -> float:
        """In m."""
        return max((self.unwinder.splice_diameter_mm or 0) / 1e3, self.model.core.outer_diameter)

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """Everything that decides an assessment, under the configuration's own keys."""
        wiring = {"telemetry", "limit_output"}
        return {
            "press": self.press.model_dump(exclude={"unwinders", *wiring}, exclude_none=True),
            "unwinder": self.unwinder.model_dump(exclude={"source"}, exclude_none=True),
            "core": self.core.model_dump(exclude_none=True),
            "paper": self.paper.model_dump(exclude_none=True),
        }

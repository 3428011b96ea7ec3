"""The stocking problem of section 2.2: a model of demand, lead times, a horizon and costs."""

from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

from adi._checks import InfeasibleError, complaint, instance, non_negative, number, unknown, whole
from adi._model import LONGEST_HORIZON, LONGEST_LEAD_TIME, Model, Segments

# Past this ratio the level lies where rounding errors are as large as the tail itself.
_LARGEST_COST_RATIO = 1e10


@dataclass(frozen=True)
class Problem:
    """What is to be optimised.

    Parameters
    ----------
    model
        Where demand comes from.
    supply_lead_time
        L, the periods from placing an order to receiving it.
    demand_lead_time
        l, the periods from a customer's order to its due date. If l ≥ L, every order can be
        timed to meet demand that is already known, and W = 0.
    periods
        N, the number of ordering decisions. None is an infinite horizon.
    holding_cost, backorder_cost
        h and b, for each unit and period.
    unit_cost
        c, paid for each unit ordered and refunded for each unit left after period N.
    discount
        α, the worth now of one unit of money a period later.
    fixed_cost
        Paid for each order, whatever its size.
    """

    model: Model | Segments
    _: KW_ONLY
    supply_lead_time: int
    demand_lead_time: int = 0
    periods: int | None
    holding_cost: float
    backorder_cost: float
    unit_cost: float = 0.0
    discount: float = 1.0
    fixed_cost: float = 0.0

    def __post_init__(self) -> None:
        instance("model", self.model, Model, Segments)
        own = vars(self)
        for name in ("supply_lead_time", "demand_lead_time"):
            own[name] = whole(name, own[name], 0, LONGEST_LEAD_TIME)
        for name in ("holding_cost", "backorder_cost", "unit_cost", "fixed_cost"):
            own[name] = non_negative(name, own[name])
        own["discount"] = number(
            "discount", self.discount, "a number above 0 and at most 1", lambda v: 0 < v <= 1
        )
        if self.periods is not None:
            own["periods"] = whole("periods", self.periods, 1, LONGEST_HORIZON)
        self._check_a_level_exists()
        self._check_the_options_combine()

    @property
    def effective_lead_time(self) -> int:
        """τ = L − l, or 0 if customers give more notice than the supplier needs."""
        return max(0, self.supply_lead_time - self.demand_lead_time)

    @property
    def fractile(self) -> float:
        """The chance of covering W that the last period's level aims for (Corollary 1)."""
        return self._underage / (self._underage + self._overage)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other values for any arguments of the problem or of its model.

        A model's argument is set in every segment. `effective_lead_time` sets L to l + τ. If the
        horizon or the lead time shrinks, a list of laws loses the entries no longer needed.
        """
        for name in changes.keys() - CHANGEABLE:
            raise unknown("parameter", name, CHANGEABLE)
        model = changes.pop("model", self.model)
        instance("model", model, Model, Segments)
        of_model = {f.name: changes.pop(f.name) for f in fields(Model) if f.name in changes}
        if "effective_lead_time" in changes:
            if "supply_lead_time" in changes:
                raise ValueError("give effective_lead_time or supply_lead_time, not both")
            tau = whole("effective_lead_time", changes.pop("effective_lead_time"), low=0)
            notice = changes.get("demand_lead_time", self.demand_lead_time)
            changes["supply_lead_time"] = whole("demand_lead_time", notice) + tau
        blank = replace(self, model=Model(0, 0, 0), **changes)
        models = []
        for segment in model._segments:
            lists = segment._list_lengths if model is self.model else {}
            shortened = {name: getattr(segment, name)[: blank._laws_needed] for name in lists}
            models.append(
                replace(segment, **shortened | of_model) if lists or of_model else segment
            )
        return replace(blank, model=Segments(models) if isinstance(model, Segments) else models[0])

    @property
    def _laws_needed(self) -> int | None:
        return self.periods and self.periods + max(self.effective_lead_time, 1) - 1

    @property
    def _varies(self) -> bool:
        """Whether any law changes from period to period."""
        return any(model._list_lengths for model in self.model._segments)

    @property
    def _interest(self) -> float:
        """What it costs to buy a unit one period early."""
        return self.unit_cost * (1 - self.discount)

    @property
    def _overage(self) -> float:
        return self.discount**self.supply_lead_time * self.holding_cost + self._interest

    @property
    def _underage(self) -> float:
        return self.discount**self.supply_lead_time * self.backorder_cost - self._interest

    def _check_a_level_exists(self) -> None:
        if self._underage <= 1e-12 * self._interest:
            raise InfeasibleError(
                "backorder_cost must exceed unit_cost × (1 − discount) / discount^L, or ordering "
                f"never pays and no level exists; got backorder_cost = {self.backorder_cost}, "
                f"unit_cost = {self.unit_cost} and discount = {self.discount}"
            )
        if self._overage == 0:
            allowed = "above 0 when discount is 1 or unit_cost is 0, or the level is unbounded"
            raise InfeasibleError(complaint("holding_cost", self.holding_cost, allowed))
        if not 1 / _LARGEST_COST_RATIO <= self._underage / self._overage <= _LARGEST_COST_RATIO:
            raise ValueError(
                "backorder_cost and holding_cost must, net of interest, be within a factor of "
                f"{_LARGEST_COST_RATIO:g}; got {self.backorder_cost} and {self.holding_cost}"
            )

    def _check_the_options_combine(self) -> None:
        if self.fixed_cost and self.supply_lead_time < self.demand_lead_time:
            raise ValueError(
                "fixed_cost must be 0 when demand_lead_time exceeds supply_lead_time, since "
                f"batches would then depend on every due date; got {self.fixed_cost}"
            )
        for model in self.model._segments:
            for name, length in model._list_lengths.items():
                needed = self._laws_needed
                if self.periods is None or needed is None:
                    raise ValueError(f"periods must be a number when {name} is a list; got None")
                if length != needed:
                    raise ValueError(
                        f"{name} must list {needed} laws, one for each of the {self.periods} "
                        f"periods and {needed - self.periods} more for the last order's "
                        f"lead time; got {length}"
                    )


CHANGEABLE = {field.name for field in fields(Model) + fields(Problem)} | {"effective_lead_time"}

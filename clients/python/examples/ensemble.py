"""Vernier as libEnsemble's generator: a new point for each worker that falls idle.

python ensemble.py --nworkers 4
mpirun -n 5 python ensemble.py
"""

from typing import Any

import vernier
from gest_api.vocs import VOCS
from libensemble import Ensemble
from libensemble.alloc_funcs.start_only_persistent import only_persistent_gens
from libensemble.specs import AllocSpecs, ExitCriteria, GenSpecs, SimSpecs

SIMULATIONS = 60


def simulate(x: dict[str, Any]) -> dict[str, float]:
    return {"error": (x["a"] - 1) ** 2 + (x["b"] + 2) ** 2 + (x["mesh"] == "coarse")}


def main() -> None:
    variables = {"a": [-5, 5], "b": [-5, 5], "mesh": {"coarse", "fine"}}
    vocs = VOCS(variables=variables, objectives={"error": "MINIMIZE"})  # type: ignore[arg-type]
    generator = vernier.Generator(vocs, budget=SIMULATIONS, seed=1, journal="ensemble.jsonl")
    ensemble = Ensemble(parse_args=True)
    ensemble.libE_specs.gen_on_manager = True
    ensemble.libE_specs.final_gen_send = True  # or the last results would not be ingested
    ensemble.gen_specs = GenSpecs(generator=generator, vocs=vocs, initial_batch_size=ensemble.nworkers)
    ensemble.sim_specs = SimSpecs(simulator=simulate, vocs=vocs)
    ensemble.alloc_specs = AllocSpecs(alloc_f=only_persistent_gens, user={"async_return": True})
    ensemble.exit_criteria = ExitCriteria(sim_max=SIMULATIONS)
    ensemble.run()
    if ensemble.is_manager:
        print(generator.result())


if __name__ == "__main__":
    main()

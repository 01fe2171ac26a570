"""Vernier as a generator of the gest-api standard."""

import operator
import os
import tempfile
from collections.abc import Iterable, Mapping
from typing import Any

import gest_api.generator
from gest_api.vocs import VOCS

from . import _program, _vocs
from ._pipe import Pipe
from ._result import Result, has_begun, journal_path, read_result, read_summary


class Generator(gest_api.generator.Generator):
    """Suggests points for Xopt, libEnsemble or Optimas to measure.

    Nothing runs and no journal is made until points are first wanted. So it may be constructed on
    every MPI rank, copied or pickled, as long as only one copy suggests.
    """

    returns_id = True

    def __init__(
        self,
        vocs: VOCS,
        *,
        start: Mapping[str, object] | None = None,
        budget: int | None = None,
        seed: int | None = None,
        journal: str | os.PathLike[str] | None = None,
        **keys: Any,
    ) -> None:
        """Check the problem, and raise ValueError if it is refused.

        Args:
            vocs: The problem. With constraints, unless safe=False, the run is a safe one: it needs a
                start or an ingested result within them, and has one point out at a time.
            start: The first point. The default is each variable's default_value.
            budget: How many measurements a new run plans for. It doubles whenever more are wanted.
            seed: Makes the run repeatable.
            journal: The file that records the run. If it exists, the run in it goes on, and the points
                that have no result yet are suggested again.
            keys: Any other keys of a problem file, such as safe, noise or method. Those under
                variables add to the VOCS's, as in variables={"x": {"max_step": 0.1}}.
        """
        self.vocs = vocs
        self._start, self._keys, self._budget, self._seed = start, keys, budget, seed
        self._program = _program.find()
        super().__init__(vocs)
        self._journal = journal_path(journal, str(self._problem.keys["name"]))
        self._pipe: Pipe | None = None
        # The settings of the points that await a result, by ID.
        self._suggested: dict[int, dict[str, Any]] = {}
        # Results that came before there was a journal. A safe run may take its start from them.
        self._earlier: list[_vocs.Measurement] = []

    def _validate_vocs(self, vocs: VOCS) -> None:
        if not isinstance(vocs, VOCS):
            raise ValueError(f"vocs must be a gest_api.vocs.VOCS, not {type(vocs).__name__}")
        self._problem = _vocs.problem(vocs, self._start, self._keys)
        with tempfile.TemporaryDirectory(prefix="vernier-") as folder:
            # The notes that apply to a run without an evaluator come again when it begins.
            _program.call(self._program, "check", self._problem.write(folder), notes=False)

    def suggest(self, num_points: int | None = None) -> list[dict[str, Any]]:
        """Return so many new points, by default one, or raise ValueError. Each has an "_id"."""
        wanted = 1 if num_points is None else operator.index(num_points)
        if wanted < 0:
            raise ValueError(f"cannot suggest {wanted} points")
        if wanted == 0:
            return []
        count = len(self._suggested) + wanted
        questions, why = self._open(count).ask()
        if len(questions) < count:
            summary = read_summary(self._program, self._journal)
            needed = summary["evaluations"] + count
            if needed > summary["budget"]:
                questions, why = self._open(count, max(needed, 2 * summary["budget"])).ask()
        new = [question for question in questions if question["id"] not in self._suggested][:wanted]
        if len(new) < wanted:
            why = why or "the method needs more results first, or has no other settings left"
            raise ValueError(f"only {len(new)} of {wanted} points can be suggested: {why}")
        self._suggested |= {question["id"]: self._problem.typed(question["x"]) for question in new}
        constants = {name: constant.value for name, constant in self.vocs.constants.items()}
        return [{**self._suggested[q["id"]], **constants, "_id": q["id"]} for q in new]

    def ingest(self, results: Iterable[Mapping[str, Any]]) -> None:
        """Record results, in any order. One whose objective is NaN is a failed measurement.

        A result without an "_id" answers the suggested point with its settings, or else is the
        caller's own measurement. After a ValueError, no answer has been recorded.
        """
        if isinstance(results, Mapping):
            raise ValueError("ingest takes a list of results: put the one result in a list")
        answers: list[_vocs.Measurement] = []
        own: list[_vocs.Measurement] = []
        waiting = dict(self._suggested)
        for result in results:
            m = _vocs.Measurement(self.vocs, self._problem, result)
            if m.id is None:
                m.id = next((id_ for id_, x in waiting.items() if x == m.settings), None)
            if m.id is None:
                if missing := [name for name in self.vocs.variables if name not in m.settings]:
                    raise ValueError(f"a result without _id needs every variable, and lacks {missing}")
                own.append(m)
                continue
            if not isinstance(m.id, (int, float)) or m.id % 1 or not has_begun(self._journal):
                raise ValueError(f"no point has the _id {m.id!r}: leave _id out of your own results")
            m.id = int(m.id)
            waiting.pop(m.id, None)
            answers.append(m)
        if answers:
            self._open().tell([m.answer() for m in answers])
            self._suggested = waiting
        if own:
            self._add(own)

    def finalize(self) -> None:
        """Let go of the journal. A later call takes it up again."""
        if self._earlier:
            self._open()
        self._close()

    def result(self) -> Result:
        """Return the best point so far, or raise Error if there is none."""
        if self._earlier:
            self._open()
        if not has_begun(self._journal):
            raise _program.Error("there is no best point: nothing has been ingested")
        return read_result(self._program, self._journal, self._problem)

    def __getstate__(self) -> dict[str, Any]:
        self._close()  # A process cannot be copied, and the copy will need the journal.
        return self.__dict__

    def _add(self, measurements: list[_vocs.Measurement]) -> None:
        if not has_begun(self._journal):
            self._earlier += measurements
            return
        self._open()  # It refuses the journal of another problem.
        self._close()
        with tempfile.TemporaryDirectory(prefix="vernier-") as folder:
            table = _vocs.write_table(folder, self.vocs, measurements)
            _program.call(self._program, "add", str(self._journal), f"--data={table}", "--no-queries")

    def _open(self, count: int | None = None, budget: int | None = None) -> Pipe:
        """Return a pipe for count questions, or any if that is None. A budget is the run's new total."""
        if self._pipe and self._pipe.is_open() and count in (None, self._pipe.count) and budget is None:
            return self._pipe
        self._close()
        with tempfile.TemporaryDirectory(prefix="vernier-") as folder:
            data = None
            if not has_begun(self._journal):
                budget = self._budget
                data = _vocs.write_table(folder, self.vocs, self._earlier) if self._earlier else None
            flags = _program.flags(
                problem=self._problem.write(folder), seed=self._seed, budget=budget, data=data
            )
            self._pipe = Pipe(self._program, [str(self._journal), *flags], count or 1)
        self._earlier = []
        return self._pipe

    def _close(self) -> None:
        if self._pipe:
            self._pipe.close()
        self._pipe = None

"""A part of a hunt that can end before the hunt does."""

from whacamole.search.run import Progress, Run, Stopped


class SideRun(Run):
    """It ends with the `whole` run, on leaving its `with`, or after so many `reports` of a prover.

    Its progress is not that of the whole, so it passes on only what explains a wait.
    """

    def __init__(self, whole: Run, reports: int = 0) -> None:
        super().__init__()
        self._whole, self._reports = whole, reports

    def __enter__(self) -> "SideRun":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def check(self) -> None:
        self._whole.check()
        super().check()

    def report(self, progress: Progress) -> None:
        if progress.must_show:
            self._whole.report(progress)
        # A search reports by the clock, which would not repeat.
        elif self._reports and not progress.activity.startswith("searching"):
            self._reports -= 1
            if not self._reports:
                self.stopped = True
                raise Stopped

"""Pictures of one algorithm on one instance."""

from collections.abc import Mapping

from whacamole.api.arguments import InstanceLike, to_instance, to_rival
from whacamole.models.protocol.algorithm import Algorithm
from whacamole.models.protocol.loading import AlgorithmLike, Parameters, load_algorithm
from whacamole.models.protocol.outside.guard import laid_out
from whacamole.models.replay.outcome import play
from whacamole.models.replay.simulate import Simulation
from whacamole.models.results.drawing import Drawing
from whacamole.models.supervision import supervised
from whacamole.models.variants.loading import VariantLike
from whacamole.render.media.svg import svg
from whacamole.render.media.tikz import tikz
from whacamole.render.page.memory import memory_lines
from whacamole.render.page.page import page
from whacamole.render.timeline import Timeline


@supervised()
def draw(
    algorithm: AlgorithmLike,
    instance: InstanceLike,
    *,
    on: VariantLike | None = None,
    deadlines: str | None = None,
    parameters: Parameters | None = None,
    versus: AlgorithmLike | None = None,
    title: str | None = None,
) -> Drawing:
    """Plays an algorithm and OPT on an instance, and draws the run as SVG, TikZ and HTML.

    Args:
        algorithm: A function, a class or its instance, a built-in name, or "file.py:function".
        instance: An `Instance`, or anything that `read_instance` reads.
        on: The variant; by default the instance's own.
        deadlines: How a table counts deadlines, as for `read_instance`.
        parameters: Values for the algorithm's constants, by name.
        versus: Another online algorithm, whose gain takes OPT's place.
        title: The figure's title; by default the algorithm and the variant. An empty one is left out.

    Examples:
        >>> drawing = draw("greedy", [(2, 1, 1), (3, 1, 2)])
        >>> drawing.replay.ratio
        5/3
        >>> drawing.save("run.svg")
    """
    loaded = load_algorithm(algorithm, parameters)
    timeline = Timeline(play(loaded, to_instance(instance, on, loaded, deadlines), versus=to_rival(versus)))
    figure, memories = timeline.figure(title), _memories(loaded, timeline)
    return Drawing(timeline.replay, svg(figure), tikz(figure), page(timeline, memories, title))


def _memories(algorithm: Algorithm, timeline: Timeline) -> Mapping[int, tuple[str, ...]] | str:
    if not algorithm.has_kept_state:
        return "The algorithm is memoryless."
    if timeline.is_randomized:
        return "It depends on the draws."
    simulation = Simulation(algorithm, timeline.replay.instance)
    memories, picks = {}, []
    for turn in simulation.turns(skip_waits=True):
        memories[turn.step] = memory_lines(laid_out(turn.memory), lambda item: simulation.entry(item).name)
        if turn.pick:
            picks.append((turn.step, simulation.entry(turn.pick).name))
    if tuple(picks) != timeline.replay.picks:
        raise algorithm.not_deterministic("two runs on this instance differed")
    return memories

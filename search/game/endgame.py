"""The game in which the rule `endgame` walks: the algorithm's side alone (see kernel/endgame.py)."""

from whacamole.search.game.game import Game
from whacamole.search.game.implicit_picks import ImplicitPicks
from whacamole.search.game.position import FOR_ALGORITHM, FOR_BOTH, Move, Phase, Position


class Endgame(ImplicitPicks):
    """Its positions are restarted ones, and it has no turn for the adversary to pick in."""

    @staticmethod
    def applies_to(game: Game) -> bool:
        """Where the collected items can be left out of a position, and OPT has one pick in a step."""
        base, is_plain_model = game.variant.base, game._forgets and game.variant.opt_picks == 1
        return game.pruning.endgame and base.ordered and not base.shows_deadlines and is_plain_model

    def entry(self, replied: Position) -> Move:
        """From a position of the whole game in which the algorithm has just replied."""
        pending_for = tuple([FOR_BOTH if flags & FOR_ALGORITHM else 0 for flags in replied.pending_for])
        return Move(
            *self._renumbered(self._turn_over(replied._replace(pending_for=pending_for), FOR_ALGORITHM, 1))
        )

    def moves(self, at: Position) -> list[Move]:
        """Nothing arrives, so a deletion starts the next step too. To end the instance is to delete all."""
        moves = super().moves(at)
        if at.phase is Phase.DELETE:
            onwards = [move for move in moves if move.target.phase is Phase.ARRIVE]
            return [
                step._replace(sources=move.sources)
                for move in onwards
                for step in self._start_step(move.target)
            ]
        return moves

    def _turn_over(self, at: Position, player: int, picks: int) -> Position:
        return at._replace(phase=Phase.DELETE, board=self.adversary.after_step(at.board))

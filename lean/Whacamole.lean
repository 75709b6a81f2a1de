import Whacamole.AnyWidth.Sound
import Whacamole.Examples
import Whacamole.Reader
import Whacamole.Span.Sound
import Whacamole.Strategy
import Whacamole.Witness

"""The parts of a step that differ between a plane and a volume. The kind of cone chooses, at compile time."""

from tadpole.growth import flat
from tadpole.growth.places import flat_or_in_space
from tadpole.growth.volume import steering, walls

direction = flat_or_in_space(flat.direction, walls.direction)
may_move = flat_or_in_space(flat.may_move, walls.may_move)
move = flat_or_in_space(flat.move, walls.move)
has_arrived = flat_or_in_space(flat.has_arrived, walls.has_arrived)
turn = flat_or_in_space(flat.turn, steering.turn)
size_rad = flat_or_in_space(flat.size_rad, steering.size_rad)
guidance = flat_or_in_space(flat.guidance, steering.guidance)
noise = flat_or_in_space(flat.noise, steering.noise)
fasciculation = flat_or_in_space(flat.fasciculation, steering.fasciculation)

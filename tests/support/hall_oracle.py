"""A second opinion on a hall, from shapely. It reads the shop's records, and shares no code with the product."""

from functools import cache, cached_property
from itertools import combinations, pairwise

import numpy as np
from shapely import LineString, Point, box, total_bounds
from shapely.affinity import rotate, translate

from cellwright import Position

# Shapes are shrunk by this much, so that those which merely touch do not intersect.
MARGIN = 5e-7
AHEAD = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}
TURN = {"north": 0, "west": 90, "south": 180, "east": 270}


def overlap(first, second):
    """Whether two shapes overlap. The first has an area, and the second may be a line or a list of shapes."""
    return first.buffer(-2 * MARGIN, join_style="mitre").intersects(second)


class HallOracle:
    """Machines are known by their numbers, with one for each copy."""

    def __init__(self, shop):
        self.shop = shop
        self.hall = shop.floor.hall
        self.machines = [machine for machine in shop.machines for _ in range(machine.count)]
        self.lines = [LineString([aisle.start, aisle.end]) for aisle in self.hall.aisles]
        self.aisle_areas = [
            line.buffer(aisle.width / 2, cap_style="flat") if aisle.width else line
            for aisle, line in zip(self.hall.aisles, self.lines, strict=True)
        ]
        self.obstacles = [box(o.x, o.y, o.x + o.width, o.y + o.depth) for o in self.hall.obstacles]
        self.reach = cache(self._reach)
        self.envelope = cache(self._envelope)

    def runs_along_x(self, aisle):
        return self.hall.aisles[aisle].start[1] == self.hall.aisles[aisle].end[1]

    def _reach(self, position):
        """The machine's aisle or None, the point of a centre line that it is reached from, and the distance to that."""
        east, north = AHEAD[position.facing]
        point = Point(position.x, position.y)
        ray = LineString([point, (position.x + 1e4 * east, position.y + 1e4 * north)])
        across = [aisle for aisle in range(len(self.lines)) if self.runs_along_x(aisle) == bool(north)]
        hits = [(self.lines[aisle].intersection(ray), aisle) for aisle in across]
        hits = [(round(point.distance(hit), 7), aisle, hit) for hit, aisle in hits if not hit.is_empty]
        if hits:
            distance, aisle, hit = min(hits, key=lambda each: each[:2])
            setback = distance - self.hall.aisles[aisle].width / 2
            way = LineString([ray.interpolate(1e-5), ray.interpolate(setback - 1e-5)])
            lengthwise = [area for other, area in enumerate(self.aisle_areas) if other not in across]
            if setback <= 1e-6 or not any(way.distance(area) < 1e-7 for area in lengthwise):
                return aisle, hit, distance
        nearest = [line.interpolate(line.project(point)) for line in self.lines]
        rectilinear = [round(abs(each.x - point.x) + abs(each.y - point.y), 7) for each in nearest]
        return None, nearest[int(np.argmin(rectilinear))], min(rectilinear)

    def clearances(self, number):
        """The sides, the front and the back."""
        own = self.machines[number].clearance
        clearance = self.hall.clearance if own is None else own
        return (clearance,) * 3 if isinstance(clearance, float) else (clearance.sides, clearance.front, clearance.back)

    def _envelope(self, number, position):
        """Drawn facing north at the origin, and then turned and moved into place."""
        machine = self.machines[number]
        sides, front, back = self.clearances(number)
        aisle, _, distance = self.reach(position)
        strip = 0 if aisle is None else max(0, distance - self.hall.aisles[aisle].width / 2)
        half = machine.width / 2 + sides
        upright = box(-half, -front - machine.depth - back, half, strip)
        return translate(rotate(upright, TURN[position.facing], origin=(0, 0)), position.x, position.y)

    def fits(self, number, position):
        machine = self.machines[number]
        if machine.fixed_location not in (None, position):
            return False
        if self.reach(position)[0] is None and not (machine.shared and machine.fixed_location):
            return False
        envelope = self.envelope(number, position)
        walls = box(-1e-6, -1e-6, self.hall.width + 1e-6, self.hall.depth + 1e-6)
        return walls.contains(envelope) and not any(
            overlap(envelope, each) for each in self.aisle_areas + self.obstacles
        )

    def is_legal(self, layout):
        """A layout has a position for each machine."""
        envelopes = [self.envelope(*each) for each in enumerate(layout)]
        fitting = all(self.fits(*each) for each in enumerate(layout))
        return fitting and not any(overlap(*pair) for pair in combinations(envelopes, 2))

    def is_contiguous(self, members, layout):
        """Whether these machines make a contiguous cell in the layout."""
        areas = self.cell_areas(tuple((member, layout[member]) for member in members))
        others = [self.envelope(*each) for each in enumerate(layout) if each[0] not in members]
        return areas is not None and not any(overlap(area, other) for area in areas for other in others)

    def contiguous_in(self, members, places, layouts):
        """The same for many layouts, each of which is a row of indices into `places`."""
        arrangements, arrangement_of = np.unique(layouts[:, members], axis=0, return_inverse=True)
        others = [number for number in range(len(self.machines)) if number not in members]
        envelopes = np.array([[self.envelope(number, place) for place in places] for number in others])
        is_cell = np.zeros(len(arrangements), bool)
        intrudes = np.zeros((len(arrangements), len(others), len(places)), bool)
        for row, arrangement in enumerate(arrangements):
            areas = self.cell_areas(tuple(zip(members, (places[at] for at in arrangement), strict=True)))
            is_cell[row] = areas is not None
            for area in areas if areas and others else ():
                intrudes[row] |= overlap(area, envelopes)
        contiguous = is_cell[arrangement_of]
        for index, number in enumerate(others):
            contiguous &= ~intrudes[arrangement_of, index, layouts[:, number]]
        return contiguous

    def cell_areas(self, standing):
        """The rectangle around each side of a cell, or None if its members by themselves break a rule."""
        aisles = {self.reach(position)[0] for _, position in standing}
        if len(aisles) > 1 or None in aisles:
            return None
        axis = 0 if self.runs_along_x(aisles.pop()) else 1
        areas = []
        for facing in {position.facing for _, position in standing}:
            side = [self.envelope(*each) for each in standing if each[1].facing == facing]
            ends = sorted(each.bounds[axis::2] for each in side)
            if any(later[0] - earlier[1] > self.max_gap + 1e-6 for earlier, later in pairwise(ends)):
                return None
            areas.append(box(*total_bounds(side)))
            if overlap(areas[-1], self.aisle_areas).any():
                return None
        lows, highs = zip(*(area.bounds[axis::2] for area in areas), strict=True)
        return areas if min(highs) - max(lows) > 1e-6 else None

    @cached_property
    def max_gap(self):
        widest = max(each.width + 2 * self.clearances(number)[0] for number, each in enumerate(self.machines))
        return widest if self.hall.max_gap is None else self.hall.max_gap

    def distances(self, positions):
        """Between all of these, by Floyd and Warshall on the points at which anything meets a centre line."""
        feet = [self.reach(position)[1] for position in positions]
        crossings = [one.intersection(other) for one, other in combinations(self.lines, 2)]
        points = feet + [each for each in crossings if not each.is_empty]
        coordinates = np.array([(point.x, point.y) for point in points])
        on_line = np.array([[line.distance(point) < 1e-7 for line in self.lines] for point in points])
        straight = np.abs(coordinates[:, None] - coordinates).sum(axis=2)
        ways = np.where(on_line @ on_line.T, straight, np.inf)
        for via in range(len(points)):
            ways = np.minimum(ways, ways[:, via, None] + ways[via])
        offsets = np.array([self.reach(position)[2] for position in positions])
        return offsets[:, None] + ways[: len(feet), : len(feet)] + offsets

    @cached_property
    def pitch_positions(self):
        found = []
        for number, aisle in enumerate(self.hall.aisles):
            facings = ("north", "south") if self.runs_along_x(number) else ("east", "west")
            for step in range(int(max(self.hall.width, self.hall.depth) / self.hall.pitch) + 2):
                along = round(step * self.hall.pitch, 9)
                x, y = (along, aisle.start[1]) if self.runs_along_x(number) else (aisle.start[0], along)
                if self.lines[number].distance(Point(x, y)) > 1e-6:
                    continue
                for facing in facings:
                    east, north = AHEAD[facing]
                    edge = {"x": round(x - east * aisle.width / 2, 9), "y": round(y - north * aisle.width / 2, 9)}
                    found.append(Position(**edge, facing=facing))
        return list(dict.fromkeys(found))

    def choices(self, number):
        """The positions among which a method chooses for this machine."""
        machine = self.machines[number]
        offered = [machine.fixed_location] if machine.fixed_location else [*self.pitch_positions, machine.home]
        return [position for position in dict.fromkeys(offered) if position and self.fits(number, position)]

    def legal_layouts(self):
        """The positions that a method chooses among, and every legal layout as a row of indices into them."""
        choices = [self.choices(number) for number in range(len(self.machines))]
        places = list(dict.fromkeys(position for positions in choices for position in positions))
        layouts = np.zeros((1, 0), int)
        for number, positions in enumerate(choices):
            own = np.array([places.index(position) for position in positions], int)
            layouts = np.column_stack([np.repeat(layouts, len(own), axis=0), np.tile(own, len(layouts))])
            for earlier in range(number if len(layouts) else 0):
                theirs = [self.envelope(earlier, place) for place in places]
                clash = np.array([overlap(self.envelope(number, place), theirs) for place in places])
                layouts = layouts[~clash[layouts[:, number], layouts[:, earlier]]]
        return places, layouts

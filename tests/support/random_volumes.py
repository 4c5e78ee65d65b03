"""Small random volumes. They are the random tissues, with depth and solids added."""

from dataclasses import replace

import trimesh
from random_tissues import HEIGHT, WIDTH, Dice
from volumes import plane, sphere, tube

import tadpole

DEPTH = 60


@tadpole.rule
def dive(cone, pull=0.05):
    cone.steer(0.0, 0.0, pull * (cone.neighbour_z_um - cone.z_um) if cone.neighbour_um < 3 else -pull)


def random_volume(seed, develops=False):
    dice = _VolumeDice([seed, 3], released=False)
    dice.seed, dice.sides, dice.develops = seed, 1, develops
    dice.has_clock |= develops
    case = dice.case()
    return replace(case, rules=case.rules + [dive] * dice.chance(0.3))


class _VolumeDice(Dice):
    def model(self, settings):
        settings["tissue"] |= {"z_um": [0, DEPTH], "repeats": 1}
        settings["synapses"] |= self.some(0.8, reach_um=self.between(1, 8))
        settings |= self.some(diameters={"exponent": 2})
        for cell_type in settings["types"].values():
            self.give_depth(cell_type)
        if self.develops:
            settings |= {"physiology": self.physiology(), "development": self.development()}
        return super().model(settings)

    def development(self):
        knife = {"from_day": 0.2, "cut": self.pick(self.area(), plane([60, 60, 30], [1, 0.3, 0.5]))}
        return {"days": 0.4, "every_h": 2.4} | self.some(
            0.6,
            homeostasis={"target_hz": self.between(5, 100)},
            pruning={"branches": True},
            treatments={"knife": knife},
        )

    def give_depth(self, cell_type):
        placement = cell_type["placement"]
        if placement["kind"] == "segments":
            shape = self.pick(sphere([50, 60, 30], 25), tube([20, 40, 20], [80, 80, 40], 15))
            cell_type["placement"] = {"kind": "region", "count": placement["counts"][0], "shape": shape}
        for soma in placement.get("somata", ()):
            soma["z_um"] = self.between(20, 40)
        for form in cell_type.get("groups", {"": cell_type}).values():
            form.pop("soma_y_um", None)
            if form.get("dendrite", {}).get("kind") == "measured":
                form["dendrite"] = {"kind": "ball", "radius_um": self.number(5, 40)}
            for table in filter(None, map(form.get, ["primary", "secondary", "dendrite"])):
                if "radius_um" not in table and self.chance(0.7):
                    table.pop("angle_deg", None)
                    table["direction"] = self.pick(
                        "random", [1, 0, self.between(-0.3, 0.3)], [[0, 0, 1], [1, 1, 0]]
                    )

    def solid(self, from_x_um=0):
        x, y, z = (
            self.between(from_x_um + 25, WIDTH - 20),
            self.between(20, HEIGHT - 20),
            self.between(10, 50),
        )
        mesh = trimesh.creation.icosphere(0, 22).apply_translation([x, y, z])
        return self.pick(
            sphere([x, y, z], 20),
            tube([x - 10, y - 30, z], [x + 10, y + 30, z + 10], 10),
            {"kind": "box", "x_um": [x, x + self.pick(0.1, 20)], "y_um": [y - 30, y + 30], "z_um": [5, z]},
            {"kind": "extruded", "shape": super().area(from_x_um), "z_um": [0, z]},
            {"kind": "mesh", "vertices_um": mesh.vertices.tolist(), "triangles": mesh.faces.tolist()},
        )

    def area(self, from_x_um=0):
        return self.pick(
            super().area(from_x_um), self.solid(from_x_um), [self.solid(from_x_um) for _ in "ab"]
        )

    def barrier(self, tissue):
        chamber = {"kind": "box", "x_um": [1, 100], "y_um": [1, HEIGHT - 1], "z_um": [-1, DEPTH + 1]}
        rooms = {"shape": [chamber, tube([90, 60, 30], [190, 60, 30], 20)], "grow_inside": True}
        return self.pick(super().barrier(tissue), rooms, {"shape": plane([105, 0, 0], [1, 0, 0.05])})

    def cue(self):
        cue = super().cue()
        if "points_um" in cue:
            cue["points_um"] = [[*point, self.between(5, 55)] for point in cue["points_um"]]
        if "origin_um" in cue:
            cue["origin_um"].append(30)
        if "grid_um" in cue:
            cue["grid_um"] = 10
        if "direction_deg" in cue and self.chance():
            cue["direction"] = [1, cue.pop("direction_deg") / 180 - 1, self.between(-1, 1)]
        if "values" in cue and self.chance():
            cue |= {"values": (30 * self.rng.random((3, 4, 5))).round(2), "z_um": [0, DEPTH]}
        return cue

    def lesion(self):
        slanted = plane([self.between(20, 150), 60, 30], [1, 0.2, self.between(-1, 1)])
        return self.pick(super().lesion(), {"cut": slanted})

    def regrowth(self, lesion):
        regrowth = super().regrowth(lesion)
        return regrowth if isinstance(lesion.get("cut", ""), str) else regrowth | {"scar": "scar" in regrowth}

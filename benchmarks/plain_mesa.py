"""The default scenario as one would write it in Mesa with no framework: the yardstick for agents.

It has fixed parameters, and reports only stage counts, nesters and nests.
"""

import math

import mesa


class PlainTurtle(mesa.Agent):
    def __init__(self, model: mesa.Model, age: int = 0) -> None:
        super().__init__(model)
        self.age = age
        self.maturity = 19 + self.rng.poisson(11)
        self.clutch_frequency = self.rng.poisson(4)
        self.clutch_size = self.rng.poisson(8)
        self.nesting = False

    def step(self) -> None:
        self.age += 1
        if self.age >= self.maturity:
            survival = 0.929
        else:
            survival = 1.0 if self.age < 4 else 0.824 if self.age < 11 else 0.876
        if self.age > 85 or self.random.random() >= survival:
            self.remove()
        elif self.age == self.maturity:
            self.nesting = True
        elif self.age > self.maturity:
            self.nesting = not self.nesting and self.random.random() < self.model.breeding


class PlainModel(mesa.Model):
    def __init__(self, ages: list[int], scale: float, seed: int) -> None:
        super().__init__(rng=seed)
        self.capacity = 500 * scale
        for age in ages:
            PlainTurtle(self, age)
        self.datacollector = mesa.DataCollector(
            {
                "hatchlings": lambda m: len(m.agents.select(lambda t: t.age < 2)),
                "pelagic": lambda m: len(m.agents.select(lambda t: 2 <= t.age < 4)),
                "neritic": lambda m: len(m.agents.select(lambda t: 4 <= t.age < 11)),
                "subadults": lambda m: len(m.agents.select(lambda t: 11 <= t.age < t.maturity)),
                "adults": lambda m: len(m.agents.select(lambda t: t.age >= t.maturity)),
                "nesters": lambda m: len(m.nesters),
                "nests": lambda m: m.nesters.agg("clutch_frequency", sum),
            }
        )

    def step(self) -> None:
        self.breeding = self.rng.gamma(4.80124, 1 / 19.06008)
        if self.random.random() < 0.1:
            self.breeding *= 0.75
        if 200 <= self.steps <= 250:
            older = list(self.agents.select(lambda t: t.age >= 11))
            for turtle in self.random.sample(older, round(len(older) / 15)):
                turtle.remove()
        self.agents.do("step")
        self.nesters = self.agents.select(lambda t: t.nesting)
        crowding = math.exp(0.15 * (1 - len(self.nesters) / self.capacity))
        for mother in self.nesters:
            for _ in range(int(mother.clutch_size * mother.clutch_frequency * crowding)):
                PlainTurtle(self)
        self.datacollector.collect(self)

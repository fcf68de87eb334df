"""Our model in Mesa's own SolaraViz. `turtle-abm view` is faster, and does more.

Solara sends telemetry unless SOLARA_TELEMETRY_MIXPANEL_ENABLE=false is set. With that set, run:
solara run examples/stock_solaraviz.py --host 127.0.0.1 --production --no-check-version
"""

import solara
from mesa.visualization import Slider, SolaraViz, make_plot_component

from turtle_abm import TurtleModel

PARAMETERS = {
    "survival.adult": Slider("Adult survival", 0.929, 0.8, 1.0, 0.001),
    "breeding.probability": Slider("Breeding probability", 0.25, 0.05, 1.0, 0.01),
}


@solara.component
def Page():
    model = solara.use_memo(TurtleModel, [])  # Made here, so that each visitor has their own.
    plot = make_plot_component(["adults", "nesters"])
    SolaraViz(model, components=[plot], model_params=PARAMETERS, name="Green turtles")

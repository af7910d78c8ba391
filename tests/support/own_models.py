"""Reading the hub's own forecasts."""


def values(hub, path):
    return hub.table(path).set_index(["horizon", "output_type_id"])["value"]

"""Short ways to look at what a tool's file was read as."""


def ports(net):
    columns = (net.link_fact(f"{role}_port").to_list() for role in ("source", "target"))
    return list(zip(*columns, strict=True))


def note(net, code):
    [found] = [each for each in net.notes if each.code == code]
    return found


def position(net, name, axes=("x", "y")):
    return tuple(float(net.node_facts[axis].to_list()[net.find_node(name)]) for axis in axes)

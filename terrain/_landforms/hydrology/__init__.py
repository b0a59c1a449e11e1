"""Where water goes. Each router here gives a `Drainage`, which carries areas, loads and levels along its ways.

- `flooding.flood` fills hollows and sends water straight across them. Use it unless you need one of the others.
- `stream_power.implicit_step` erodes as it routes. Flooding is this step with no erosion.
- `routing.route` crosses a hollow along its deepest line and obeys forced receivers, as the line of a river must.

`detail/stencils.py` also passes water on, but only for a few cells, so that it can work on one window.
"""

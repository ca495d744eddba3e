"""Instances in other people's JSON, GeoJSON, GPX and NumPy files: data under keys that are not diaby's own.

1. `walk` takes a document apart into `parts`: matrices, listings, places, and every other value. It knows lists of
   records through `records`, routing services' replies through `services` and `google`, and maps through `geojson`.
2. `choosing` picks the parts that hold the costs, and refuses where there is a choice.
3. `reader` has `tours` or `layouts` build the instance. Costs come from `matrices`, or through `tabular` from the table
   reader, and labels from `naming`.
4. `leftovers` accounts for every part that was not used. `ends` honours a depot, and `constraints` refuses demands
   and their like. The rest is listed as ignored, or refused.

These modules may import the table reader, the problems and the core, and are loaded only when such a file is read.
"""

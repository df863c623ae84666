"""Maps: each format is read into layers of points and lines, and one plant is built from all of them.

The modules that need shapely, pyproj or pyshp are imported only once a map is met.
"""

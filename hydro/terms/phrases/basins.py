"""What there is to say of a crossing's place, its cut and its basin."""

from .phrase import Flag, Phrase

FLAGS = {
    "edge": Flag(
        "The basin meets or nears the DEM's edge or nodata, so it may be cut short.",
        "Use a DEM that covers the whole basin with a margin, and fill any holes.",
        about_basin=True,
    ),
    "snap_ambiguous": Flag(
        "A very different stream is about as near as the one chosen.",
        "Compare `area_mi2` with `rival_mi2`, and move the point onto the right stream.",
        about_basin=True,
    ),
    "area_mismatch": Flag(
        "No stream within the snap distance is within 25 % of the known area.",
        "Check the point and `known_mi2`, or snap farther.",
        about_basin=True,
    ),
    "dammed": Flag(
        "Water pools at the crossing behind a barrier that could not be cut.",
        "Give the roads, or draw the crossing as a line along its barrel.",
        about_basin=True,
    ),
    "assumed_cut": Flag(
        "The area depends by over 20 % on whether there is a culvert at a place where none is listed.",
        "Look at the place in the `doubts` layer. List the culvert if it is there, and forbid the cut if it is not.",
        about_basin=True,
    ),
    "bypass": Flag(
        "The area depends by over 20 % on whether a ditch carries its water past a culvert.",
        "Look at the place in the `doubts` layer. Draw a wall for a ditch block, or design for `most_mi2`.",
        about_basin=True,
    ),
    "fork": Flag(
        "The area depends by over 20 % on which way a stream goes at a nearly level fork.",
        "Look at the place in the `doubts` layer. Draw a wall across the dry branch, or design for `most_mi2`.",
        about_basin=True,
    ),
    "pond_ambiguous": Flag(
        "A pond's point might lie on either of two very different streams.",
        "Move the point onto the dam, or draw the dam as a line.",
        about_basin=True,
    ),
    "undrained": Flag(
        "The router left ground in or beside the basin undrained, so area may be missing.",
        "Use the default router.",
        about_basin=True,
    ),
}

PHRASES = {
    "ponds_all_off": Phrase("None of the ponds in {table} is on the DEM."),
    "no_ponds": Phrase("No ponds were given, so no ground is taken to be ponded."),
    "some_off": Phrase("{off:,} of the {count:,} {role} in {table} are not on the DEM."),
    "too_many_bands": Phrase(
        "There are no isochrones because there would be over {most:,}. Lengthen {@interval_min:option}."
    ),
    "fill_spared": Phrase("The fill here was not cut, because that is forbidden or would drain a marked pond."),
    "cut_matters": Phrase(
        "A culvert was assumed at {lat:.5f}, {lon:.5f}. If there is none, the area is {area:mi²}.", "assumed_cut"
    ),
    "no_cut_matters": Phrase(
        "The draw at {lat:.5f}, {lon:.5f} was taken to have no culvert of its own. If it has, the area is {area:mi²}.",
        "assumed_cut",
    ),
    "barrel_guessed": Phrase(
        "The length and direction of the culvert at {lat:.5f}, {lon:.5f} were guessed. If it lies another way, the "
        "area may be {area:mi²}. Draw its barrel.",
        "assumed_cut",
    ),
    "direction_guessed": Phrase(
        "The culvert lies in a level ditch or a pool that the DEM drains at {lat:.5f}, {lon:.5f}, so its direction was "
        "guessed. If all that water passes it, the area is {area:mi²}.",
        "fork",
    ),
    "stream_passes_by": Phrase(
        "The land is flat, and a larger stream passes close to the basin at {lat:.5f}, {lon:.5f}. If a pipe, a ditch "
        "or a flood turns it here, the area is {area:mi²}.",
        "fork",
    ),
    "less_than_above": Phrase(
        "The culvert at {lat:.5f}, {lon:.5f} is on the same ditch and gets more water, which the DEM leads elsewhere. "
        "If that comes here, the area is {area:mi²}.",
        "fork",
    ),
    "ditch_may_bypass": Phrase(
        "A ditch may carry water past the culvert at {lat:.5f}, {lon:.5f}. If it does, the area is {area:mi²}.",
        "bypass",
    ),
    "near_level_fork": Phrase(
        "A stream could go either way at {lat:.5f}, {lon:.5f}. The other way, the area is {area:mi²}.", "fork"
    ),
    "on_a_lake": Phrase(
        "The point is on a level surface such as a lake, where the DEM cannot show which way water goes. "
        "At {lat:.5f}, {lon:.5f}, where it leaves, the area is {area:mi²}.",
        "fork",
    ),
    "above_a_depression": Phrase(
        "{area:mi²}, or {share:.0%} of the basin, drains through closed depressions up to {depth:ft} deep. It is "
        "counted; if they never spill, mark them as sinks."
    ),
    "pool_uncut": Phrase(
        "Water pools here behind a barrier that could not be cut, and may leave another way.", "dammed"
    ),
    "rival_stream": Phrase("The point snapped to {chosen}, but could belong to {rival}.", "snap_ambiguous"),
    "known_area_missed": Phrase("The nearest match for the known area of {known:mi²} is {nearest}.", "area_mismatch"),
    "rival_for_pond": Phrase("The pond at {pond} snapped to {chosen}, but could belong to {rival}.", "pond_ambiguous"),
    "stream": Phrase("a stream of {area:mi²} at {away:.0f} m"),
    "slight_rise": Phrase(
        "Only a slight rise parts the basin from the DEM's edge, so a stream may enter it there.", "edge"
    ),
    "rival_too_large": Phrase(
        "A stream too large to follow passes near the point. Any area given for it is too small.", "snap_ambiguous"
    ),
    "lake_too_large": Phrase(
        "A level surface such as a lake, near the point or above it, is too large to read whole. More of it may "
        "drain to the point.",
        "edge",
    ),
    "donor_too_large": Phrase(
        "The stream at {lat:.5f}, {lon:.5f} is too large to follow, so it could add more than is given here. "
        "A point on it gives its whole area."
    ),
    "pool_beyond": Phrase("A pool beyond the part of the DEM that was read may spill into the basin.", "edge"),
    "basin_too_big": Phrase(
        "its basin does not fit in {@memory_mb:option} of {limit:,.0f} MB. Raise it, or use a coarser DEM for it."
    ),
    "resumed": Phrase("{count:,} crossings were taken from a run that was interrupted."),
    "workers_died": Phrase("every worker that tried it died. Lower {@memory_mb:option}."),
}

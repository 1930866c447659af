-- How much lower than in the gel's middle the line of equal weight lies at (x, y), given the row of
-- the table smile. Null without one.
create macro smile_bow(smile, x, y) as list_sum([
    (top + (smile.at_bottom[k] - top) * least(greatest((y - smile.top_y) / smile.height, -0.2), 1.5))
        * ((x - smile.middle_x) / smile.half_width)**k
    for top, k in smile.at_top
]);

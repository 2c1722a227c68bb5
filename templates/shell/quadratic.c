/* The root in closed form, where H is at most quadratic in the unknown; NaN if there is none. */
static double root_of(const Equation *equation)
{
    const Moving origin = moving_at(equation, 0.0);
    const double gap = equation->target - origin.value, curvature = origin.curvature;
    if (curvature == 0.0) {
        if (origin.slope != 0.0)
            return origin.slope * equation->branch > 0.0 ? gap / origin.slope : NAN;
        return fabs(gap) <= equation->tolerance + origin.noise ? 0.0 : NAN;
    }

    /* H is evaluated at the vertex itself: b² - 4ac would cancel in (p - A)² with a large A. */
    const double vertex = -origin.slope / curvature;
    const Moving turn = vertex == 0.0 ? origin : moving_at(equation, vertex);
    const double height = equation->target - turn.value;
    if (!(height / curvature > 0.0))
        return fabs(height) <= equation->tolerance + turn.noise ? vertex : NAN;

    const double offset = copysign(sqrt(2.0 * height / curvature), equation->branch * curvature);
    const int cancels = vertex != 0.0 && (vertex < 0.0) != (offset < 0.0);
    return cancels ? 2.0 * gap / (origin.slope + curvature * offset) : vertex + offset;
}

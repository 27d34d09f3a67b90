namespace Sperl;

/// <summary>The values of all selves. They are interpolated when first asked for.</summary>
/// <param name="policy">Gives the points and the breaks.</param>
/// <param name="values">By time, status and line.</param>
/// <param name="interpolation">How to fill in between points.</param>
internal sealed class ValueTable(PolicyTable policy, ArraySegment<double>[][][] values, Interpolation interpolation)
{
    private readonly Surface?[,] surfaces = new Surface?[policy.Model.Horizon, policy.Model.Statuses];

    public double At(int time, GridSite site) =>
        (surfaces[time, site.Status] ??= SurfaceOf(time, site.Status)).At(0, site.Position);

    private Surface SurfaceOf(int time, int status)
    {
        Curve CurveOf(PolicyLine line, ArraySegment<double> own) => line.Through([own.ToArray()], interpolation);
        var curves = policy.Periods[time][status].Zip(values[time][status], CurveOf);
        return new(policy.Grid.Along.Points, policy.Grid.Across, [.. curves], columns: 1, interpolation);
    }
}

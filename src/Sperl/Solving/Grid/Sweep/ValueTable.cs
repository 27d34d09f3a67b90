namespace Sperl;

/// <summary>The values of all selves. A period's are interpolated when first asked for.</summary>
internal sealed class ValueTable(GridRun run)
{
    private readonly Grid grid = run.Grid;
    private readonly Interpolation interpolation = run.Interpolation;
    private readonly Surface[]?[] surfaces = new Surface[run.Model.Horizon][];

    /// <summary>By time, status and line.</summary>
    public ValueLine[][][] Periods { get; } = new ValueLine[run.Model.Horizon][][];

    public double At(int time, GridSite site)
    {
        Surface[] period = surfaces[time] ??= Array.ConvertAll(Periods[time], lines => new Surface(
            grid,
            Array.ConvertAll(lines, line => line.ToCurve(interpolation)),
            columns: 1,
            interpolation
        ));
        return period[site.Status].At(0, site.Position);
    }
}

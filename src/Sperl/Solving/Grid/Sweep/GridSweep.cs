namespace Sperl;

/// <summary>What a sweep's action values are for, which decides how smooth and accurate they must be.</summary>
internal enum SweepRole
{
    /// <summary>Selves choose by them, and the sweep carries those choices.</summary>
    Solves,

    /// <summary>The sweep carries given actions, but some self is asked for its best response to them.</summary>
    Informs,

    /// <summary>Nobody chooses by them, so their slopes do not matter.</summary>
    Values,
}

/// <summary>One period of a sweep, finished.</summary>
/// <param name="Period">Its action values.</param>
/// <param name="Selves">What its selves do, by status and line.</param>
/// <param name="Values">What that is worth to them by the sweep's valuation, at the same points.</param>
internal sealed record GridStage(GridPeriod Period, SelfLine[][] Selves, double[][][] Values)
{
    private NumberStore Store => Period.Run.Store;

    public PolicyLine[][] KeepPolicy() => ByLine(Selves, line => line.Policy.KeptIn(Store));

    public ArraySegment<double>[][] KeepValues() => ByLine(Values, line => Store.Keep(line));

    public ArraySegment<double>[][] KeepPerceivedValues() => ByLine(Selves, line => Store.Keep(line.Values));

    private static TResult[][] ByLine<T, TResult>(T[][] statuses, Converter<T, TResult> convert) =>
        Array.ConvertAll(statuses, lines => Array.ConvertAll(lines, convert));
}

/// <summary>
/// The backward sweep on a grid. In each period it takes expectations of the future, lets the selves decide, and carries the
/// rows of what they do into the period before. A row holds the numbers from which earlier selves score a state, such as the
/// long-run value under β-δ.
/// </summary>
/// <remarks>A sweep yields its periods one by one, last first, so that several can run in step and none keeps old rows.</remarks>
internal static class GridSweep
{
    // For the check of memory: a number that is carried takes a cubic in each of two periods, and a self's action and value
    // stay, with their splines.
    private const double BytesPerCarriedNumber = 72;
    private const double BytesPerSelf = 100;

    /// <summary>The equilibrium: each self responds to the later ones by this valuation.</summary>
    public static IEnumerable<GridStage> Solve(GridRun run, GridValuation valuation, GivenPolicy? incumbents) =>
        Backward(run, valuation, SweepRole.Solves, period => GridSelves.Respond(period, valuation, incumbents, period.MayRipple));

    /// <summary>The values of a policy that a user supplies.</summary>
    public static IEnumerable<GridStage> Evaluate(GridRun run, GridValuation valuation, GivenPolicy policy, SweepRole role) =>
        Backward(run, valuation, role, period => GridSelves.Obey(period, policy));

    /// <summary>The values of what other sweeps decide, given last period first.</summary>
    public static IEnumerable<GridStage> Evaluate(
        GridRun run,
        GridValuation valuation,
        IEnumerable<SelfLine[][]> decided,
        SweepRole role
    )
    {
        using IEnumerator<SelfLine[][]> selves = decided.GetEnumerator();
        SelfLine[][] Next(GridPeriod _) => selves.MoveNext() ? selves.Current : throw new InvalidOperationException();
        foreach (GridStage stage in Backward(run, valuation, role, Next))
            yield return stage;
    }

    private static IEnumerable<GridStage> Backward(
        GridRun run,
        GridValuation valuation,
        SweepRole role,
        Func<GridPeriod, SelfLine[][]> decide
    )
    {
        ReserveMemory(run, valuation);
        GridFuture future = GridFuture.Terminal;
        foreach (int time in run.Times())
        {
            var period = new GridPeriod(run, valuation, role, time, future);
            SelfLine[][] selves = decide(period);
            (future, double[][][] values) = GridFuture.Carry(period, selves);
            yield return new(period, selves, values);
        }
    }

    private static void ReserveMemory(GridRun run, GridValuation valuation)
    {
        GridDynamics model = run.Model;
        double perPoint = BytesPerCarriedNumber * valuation.Width(model.Horizon - 1) + BytesPerSelf * model.Horizon;
        MemoryBudget.Reserve(
            perPoint * run.Grid.Count * model.Statuses,
            $"This criterion, on {run.Grid.Count:N0} grid points over {model.Horizon:N0} periods,",
            valuation.IsPersonal ? "Use fewer points, or a built-in criterion in place of R and F." : "Use fewer points."
        );
    }
}

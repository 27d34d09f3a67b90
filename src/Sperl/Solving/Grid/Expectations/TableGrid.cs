namespace Sperl;

/// <summary>Where a table of expectations starts: the model's own grid, cut or extended to the positions that choices reach.</summary>
/// <param name="Along">The points of the first post-decision variable.</param>
/// <param name="Across">The second, if there is one.</param>
/// <param name="Narrowest">The narrowest useful cell at each position, if there is one.</param>
internal sealed record TableGrid(double[] Along, Axis? Across, Func<double, double>? Narrowest)
{
    // A cubic needs four points.
    private const int FewestPoints = 4;

    // The most even steps beyond either end of the grid. The mesh adds more where it needs them.
    private const int FillPoints = 8;

    // An expectation over a density has no features much narrower than the density. Finer cells would pick up only its errors.
    private const double CellsPerDeviation = 3;

    // As a share of the positions: a reach that is too short to tabulate, and the step of a numerical slope.
    private const double Short = 1e-6;

    /// <summary>The grid over this reach of each variable, or null if it is too short.</summary>
    public static TableGrid? Of(
        GridIntegrator integrator,
        (double Low, double High)[] reach,
        StepSplit split,
        (GridBranch Value, double Probability)[] risk
    )
    {
        // A concave future has no narrow features that few points could miss.
        GridRun run = integrator.Run;
        bool isSparse = integrator.Role == SweepRole.Values || (integrator.Future.IsConcave && !integrator.MayRipple);
        double[] PointsOf(int variable) => Points(run.TableAxis(variable, isSparse), reach[variable]);
        if (reach.Length == 0 || PointsOf(0) is not { Length: >= FewestPoints } along)
            return null;
        if (integrator.Model.HasSecondAmount)
            split = new TypicalSecond(split);
        if (reach.Length == 2)
            return PointsOf(1) is { Length: >= FewestPoints } second ? new(along, new Axis(second), null) : null;

        // Below the grid there is often a pole, whose huge values would spoil the interpolation of all the others.
        GridBranch likeliest = risk.MaxBy(branch => branch.Probability).Value;
        int first = Array.FindIndex(along, after =>
            Array.Exists(Outcomes(split, likeliest, after), next => next.X >= run.Grid.Along.First)
        );
        if (first < 0 || along.Length - first < FewestPoints)
            return null;
        along = first == 0 ? along : along[first..];
        if (!Array.TrueForAll(risk, branch => branch.Value.Shock.HasDensity))
            return new(along, null, null);

        Func<double, double> narrowest = NarrowestCell(split, risk, along[0], along[^1]);
        return Mesh.Thin(along, narrowest) is { Length: >= FewestPoints } thinned ? new(thinned, null, narrowest) : null;
    }

    /// <summary>Where a branch leads from a position, under its starting rule.</summary>
    public static GridOutcome[] Outcomes(StepSplit split, GridBranch branch, double after)
    {
        var outcomes = new GridOutcome[branch.Shock.Start.Values.Length];
        split.Expand(after, branch.Status, branch.Shock.Start, outcomes);
        return outcomes;
    }

    /// <summary>The chance move after the middle second amount, to see where a position leads.</summary>
    private sealed class TypicalSecond(StepSplit split) : StepSplit
    {
        public override PostDecision Choose(in Vec position, double amount) => split.Choose(position, amount);

        public override void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes)
        {
            var (low, high) = split.SecondBounds(after);
            split.Expand(split.ChooseSecond(after, (low + high) / 2).After, nextStatus, rule, outcomes);
        }
    }

    /// <summary>The points of an axis between two ends, with even steps over whatever it does not cover.</summary>
    private static double[] Points(Axis axis, (double Low, double High) reach)
    {
        var (low, high) = reach;
        if (!(high - low > Short * Math.Abs(high)))
            return [];
        ReadOnlySpan<double> inside = axis.Points.AsSpan(
            Curve.PieceAt(axis.Points, low)..Curve.PieceAt(axis.Points, Math.BitDecrement(high))
        );
        if (inside.Length < FewestPoints)
            return [.. Even(low, high, FewestPoints * FillPoints), high];
        double[] above = Fill(high, inside[^2], inside[^2] - inside[^3]);
        Array.Reverse(above);
        return [.. Fill(low, inside[1], inside[2] - inside[1]), .. inside[1..^1], .. above];
    }

    /// <summary>Even steps of about this width, from one end to short of the other.</summary>
    private static double[] Fill(double from, double to, double width) =>
        Even(from, to, (int)Math.Clamp(Math.Abs(to - from) / width, 1, FillPoints));

    private static double[] Even(double from, double to, int steps)
    {
        double[] points = new double[steps];
        for (int i = 0; i < steps; i++)
            points[i] = from + (to - from) * i / steps;
        return points;
    }

    /// <summary>The narrowest useful cell at each position, from the shock's standard deviation at the two ends.</summary>
    private static Func<double, double> NarrowestCell(
        StepSplit split,
        (GridBranch Value, double Probability)[] risk,
        double low,
        double high
    )
    {
        double Width(GridBranch branch, double after)
        {
            GridOutcome[] outcomes = Outcomes(split, branch, after);
            static double Mean(GridOutcome[] outcomes) => outcomes.Sum(outcome => outcome.Chance * outcome.X);
            double mean = Mean(outcomes);
            double deviation = Math.Sqrt(outcomes.Sum(outcome => outcome.Chance * (outcome.X - mean) * (outcome.X - mean)));
            double step = (after == low ? Short : -Short) * (high - low);
            double speed = Math.Abs((Mean(Outcomes(split, branch, after + step)) - mean) / step);
            return Math.Min(deviation / speed / CellsPerDeviation, high - low);
        }

        // A death has the outcomes of the branch that it follows, so it is left out unless there is nothing else.
        GridBranch[] branches = [.. risk.Select(branch => branch.Value with { Dies = false }).Distinct()];
        double atLow = branches.Min(branch => Width(branch, low));
        double atHigh = branches.Min(branch => Width(branch, high));
        return after => double.IsFinite(atLow + atHigh) ? atLow + (atHigh - atLow) * (after - low) / (high - low) : 0;
    }
}
